# No fused multiply-adds, so that our own sums round as the error bounds assume, whichever
# instruction set is chosen at run time. Results can still differ in their last digits between
# processors, since BLAS and libm choose code too. The two -fno- flags let sqrt and comparisons
# vectorise; they change no value.
NUMERICS = -ffp-contract=off -fno-math-errno -fno-trapping-math -ftree-vectorize
WARNINGS = -Wall -Wextra -Wpedantic -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wvla \
	-Wundef -Wpointer-arith -Wformat-security $(COMPILER_WARNINGS) $(WERROR)
AM_CFLAGS = -std=c11 $(WARNINGS) $(NUMERICS) $(OPENMP_CFLAGS)
AM_CPPFLAGS = -D_DEFAULT_SOURCE -DPKGDATADIR='"$(pkgdatadir)"' $(GLIB_CFLAGS)
ARFLAGS = cr
AM_MAKEFLAGS = --no-print-directory

CLEANFILES =
bin_PROGRAMS = trustbox
noinst_LIBRARIES = libsolver.a libexpr.a librepl.a
LDADD = librepl.a libexpr.a libsolver.a $(GLIB_LIBS)

include $(srcdir)/solver/sources.am
include $(srcdir)/solver/library/library.am
include $(srcdir)/expr/sources.am
include $(srcdir)/repl/sources.am
include $(srcdir)/tests/sources.am
include $(srcdir)/docs/sources.am

# The report's page, a C string for each line.
repl/pictures/report.$(OBJEXT): repl/pictures/page.inc
CLEANFILES += repl/pictures/page.inc
repl/pictures/page.inc: $(srcdir)/repl/pictures/page.html
	$(AM_V_GEN)$(MKDIR_P) repl/pictures && \
	sed 's/[\\"]/\\&/g; s/.*/"&",/' $(srcdir)/repl/pictures/page.html > $@

# Installed beside the program

dist_man_MANS = docs/trustbox.1
dist_doc_DATA = README.md
manualdir = $(docdir)/docs
completiondir = $(datadir)/bash-completion/completions
dist_completion_DATA = repl/bash-completion/trustbox

install-data-local:
	cd $(srcdir) && for file in `find samples -type f`; do \
	  $(MKDIR_P) "$(DESTDIR)$(pkgdatadir)/`dirname $$file`" && \
	  $(INSTALL_DATA) $$file "$(DESTDIR)$(pkgdatadir)/$$file" || exit 1; \
	done

uninstall-local: uninstall-library
	rm -rf "$(DESTDIR)$(pkgdatadir)/samples"

EXTRA_DIST = bootstrap debian/changelog debian/control debian/copyright debian/rules \
	debian/libtrustbox-dev.docs debian/libtrustbox-dev.examples debian/libtrustbox-dev.install \
	debian/libtrustbox1.install debian/trustbox.install \
	debian/source/format repl/pictures/page.html samples tests/bench/bench.py \
	tests/bench/global_peer.py tests/bench/highs_peer.py tests/bench/lmfit_peer.py \
	tests/bench/scipy_peer.py tests/bench/shapes_peer.py \
	tests/installed tests/scripts tests/sessions tests/web repl/terminal/stand_ins.c repl/web

dist-hook:
	chmod -R u+w $(distdir)/tests && rm -rf $(distdir)/tests/*/__pycache__
	chmod -R u+w $(distdir)/repl/web && rm -rf $(distdir)/repl/web/node_modules

# Tests

check_PROGRAMS = tests/unit-tests
tests_unit_tests_CPPFLAGS = $(AM_CPPFLAGS) $(CMOCKA_CFLAGS)
tests_unit_tests_LDADD = libtrustbox.a $(LDADD) $(CMOCKA_LIBS) $(MPFI_LIBS)

check-local: trustbox $(check_PROGRAMS)
	@$(PYTHON) -B $(srcdir)/tests/scripts/run.py .

# Fuzz targets. They need clang; docs/development.md has the commands.

EXTRA_PROGRAMS = tests/fuzz/data tests/fuzz/script
tests_fuzz_data_SOURCES = tests/fuzz/data.c
tests_fuzz_data_LDFLAGS = -fsanitize=fuzzer
tests_fuzz_script_SOURCES = tests/fuzz/script.c
tests_fuzz_script_LDFLAGS = -fsanitize=fuzzer

# Benchmarks. Only these need L-BFGS-B, Ipopt, NLopt and SciPy.

EXTRA_PROGRAMS += tests/bench/constrained tests/bench/peers tests/bench/evaluation
CLEANFILES += $(EXTRA_PROGRAMS)
EXTRA_PROGRAMS += tests/bench/library
tests_bench_library_SOURCES = tests/bench/library.c tests/bench/lbfgsb.c tests/bench/lbfgsb.h
tests_bench_library_LDADD = libtrustbox.a $(LDADD) -lnlopt -llbfgsb
HANDMADE = tests/bench/problems.c tests/bench/problems.h
tests_bench_peers_SOURCES = tests/bench/peers.c tests/bench/lbfgsb.c tests/bench/lbfgsb.h $(HANDMADE)
tests_bench_peers_CPPFLAGS = $(AM_CPPFLAGS) -isystem /usr/include/coin -isystem /usr/include/coin-or
tests_bench_peers_LDADD = -lipopt -llbfgsb
tests_bench_constrained_SOURCES = tests/bench/constrained.c $(HANDMADE)
tests_bench_constrained_CPPFLAGS = $(tests_bench_peers_CPPFLAGS)
tests_bench_constrained_LDADD = -lipopt
tests_bench_evaluation_SOURCES = tests/bench/evaluation.c $(HANDMADE)

# Debian's SciPy belongs to the system's Python, which need not be the first on the PATH.
bench: trustbox tests/bench/constrained tests/bench/peers tests/bench/evaluation \
		tests/bench/library
	@python=$(PYTHON); $$python -c 'import lmfit, scipy, sympy' 2>/dev/null || python=/usr/bin/python3; \
	$$python -B $(srcdir)/tests/bench/bench.py . $(PARTS)
.PHONY: bench
