# No fused multiply-adds, so that every processor gives the same results. The two -fno- flags let
# sqrt and comparisons vectorise; they change no value.
NUMERICS = -ffp-contract=off -fno-math-errno -fno-trapping-math -ftree-vectorize
WARNINGS = -Wall -Wextra -Wpedantic -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wvla \
	-Wundef -Wpointer-arith -Wformat-security $(COMPILER_WARNINGS) $(WERROR)
AM_CFLAGS = -std=c11 $(WARNINGS) $(NUMERICS) $(OPENMP_CFLAGS)
AM_CPPFLAGS = -D_DEFAULT_SOURCE -DPKGDATADIR='"$(pkgdatadir)"' $(GLIB_CFLAGS)
ARFLAGS = cr
AM_MAKEFLAGS = --no-print-directory

bin_PROGRAMS = trustbox
noinst_LIBRARIES = libsolver.a libexpr.a librepl.a
LDADD = librepl.a libexpr.a libsolver.a $(GLIB_LIBS)

trustbox_SOURCES = repl/main.c

libsolver_a_SOURCES = \
	solver/active_set.c solver/arena.c solver/arena.h solver/bands.c solver/bands.h \
	solver/bend.c solver/candidates.c solver/cg.c solver/cg.h solver/cholesky.c \
	solver/cholesky.h solver/covariance.c solver/covariance.h solver/curvature.c \
	solver/curvature.h solver/dense.c solver/dense.h solver/failure.c solver/follow_up.c \
	solver/hearing.c solver/hearing.h solver/hessian.c solver/hessian.h solver/model.c \
	solver/model.h solver/multigrid.c solver/multigrid.h solver/objective.h solver/paper.c \
	solver/paper_test.c solver/point.c solver/probe.c solver/probe.h solver/quasi_newton.c \
	solver/quasi_newton.h solver/scaling.c solver/settings.c solver/settings.h \
	solver/solver.c solver/solver.h solver/spread.c solver/spread.h solver/state.h \
	solver/stopping.c solver/subproblem.c solver/subproblem.h solver/subspace.c \
	solver/subspace.h solver/tuned.c solver/vector.c solver/vector.h solver/verdict.c

libexpr_a_SOURCES = \
	expr/algebra.c expr/algebra.h expr/assembly.c expr/assembly.h expr/check.c expr/check.h \
	expr/compile.c expr/compile.h expr/definitions.c expr/definitions.h expr/derive.c \
	expr/derive.h expr/diagnosis.c expr/differentiator.c expr/differentiator.h \
	expr/elimination.c expr/elimination.h expr/evaluator.c expr/evaluator.h expr/expansion.h \
	expr/frame.c expr/graph.c expr/graph.h expr/layout.c expr/layout.h expr/lexer.c \
	expr/lexer.h expr/limits.h expr/lower.c expr/number.c expr/number.h expr/operations.c \
	expr/operations.h expr/parser.c expr/parser.h expr/program.c expr/program.h expr/rules.c \
	expr/rules.h expr/source.c expr/source.h expr/spelling.c expr/spelling.h expr/sums.c \
	expr/symbolic.c expr/symbolic.h expr/tables.c expr/tape.c expr/tape.h expr/term.c

librepl_a_SOURCES = \
	repl/commands/arguments.c repl/commands/bounds.c repl/commands/checks.c \
	repl/commands/columns.c repl/commands/commands.h repl/commands/compare.c \
	repl/commands/data.c repl/commands/define.c repl/commands/help.c repl/commands/inspect.c \
	repl/commands/multistart.c repl/commands/objective.c repl/commands/plot.c \
	repl/commands/settings.c repl/commands/solve.c repl/commands/store.c \
	repl/commands/table.c repl/commands/tutorial.c repl/completion.c repl/completion.h \
	repl/data/cells.h repl/data/data.c repl/data/data.h repl/data/format.c \
	repl/data/format.h repl/data/marks.c repl/data/names.c repl/data/notes.c \
	repl/data/numbers.c repl/data/reading.h repl/data/records.c repl/data/rows.c \
	repl/data/summaries.c repl/files.c repl/files.h repl/instance.c repl/instance.h \
	repl/interrupt.c repl/interrupt.h repl/machine.c repl/machine.h repl/options.c \
	repl/options.h repl/pictures/contour.c repl/pictures/contour.h \
	repl/pictures/convergence.c repl/pictures/fit.c repl/pictures/gnuplot.c \
	repl/pictures/path.c repl/pictures/plots.h repl/pictures/region.c repl/pictures/render.h \
	repl/pictures/report.c repl/pictures/report.h repl/pictures/scene.c \
	repl/pictures/scene.h repl/pictures/slice.c repl/pictures/solution.c repl/pictures/svg.c \
	repl/pictures/terminal.c repl/problem.c repl/problem.h repl/prompt.c repl/prompt.h \
	repl/run.c repl/run.h repl/script.c repl/script.h repl/session.c repl/session.h \
	repl/text/answer.c repl/text/csv.c repl/text/explain.c repl/text/json.c \
	repl/text/listing.c repl/text/matrices.c repl/text/statistics.c repl/text/style.c \
	repl/text/style.h repl/text/table.c repl/text/views.h

# The report's page, a C string for each line.
repl/pictures/report.$(OBJEXT): repl/pictures/page.inc
CLEANFILES = repl/pictures/page.inc
repl/pictures/page.inc: $(srcdir)/repl/pictures/page.html
	$(AM_V_GEN)$(MKDIR_P) repl/pictures && \
	sed 's/[\\"]/\\&/g; s/.*/"&",/' $(srcdir)/repl/pictures/page.html > $@

# Installed beside the program

dist_man_MANS = docs/trustbox.1
dist_doc_DATA = README.md
manualdir = $(docdir)/docs
dist_manual_DATA = docs/architecture.md docs/benchmarks.md docs/commands.md docs/development.md \
	docs/fitting.md docs/language.md docs/limits.md docs/method.md docs/teaching.md \
	docs/path.png docs/region.png
completiondir = $(datadir)/bash-completion/completions
dist_completion_DATA = repl/bash-completion/trustbox

install-data-local:
	cd $(srcdir) && for file in `find samples -type f`; do \
	  $(MKDIR_P) "$(DESTDIR)$(pkgdatadir)/`dirname $$file`" && \
	  $(INSTALL_DATA) $$file "$(DESTDIR)$(pkgdatadir)/$$file" || exit 1; \
	done

uninstall-local:
	rm -rf "$(DESTDIR)$(pkgdatadir)/samples"

EXTRA_DIST = bootstrap debian/changelog debian/control debian/copyright debian/rules \
	debian/source/format repl/pictures/page.html samples tests/bench/bench.py \
	tests/bench/scipy_peer.py tests/reference.py tests/run.py tests/sessions tests/sets.py

dist-hook:
	chmod -R u+w $(distdir)/tests && rm -rf $(distdir)/tests/sessions/__pycache__

# Tests

check_PROGRAMS = tests/unit-tests
tests_unit_tests_SOURCES = \
	tests/unit/data.c tests/unit/derivatives.c tests/unit/kernels.c tests/unit/main.c \
	tests/unit/numbers.c tests/unit/structure.c tests/unit/support.c tests/unit/support.h \
	tests/unit/theorems.c
tests_unit_tests_CPPFLAGS = $(AM_CPPFLAGS) $(CMOCKA_CFLAGS)
tests_unit_tests_LDADD = $(LDADD) $(CMOCKA_LIBS)

check-local: trustbox $(check_PROGRAMS)
	@$(PYTHON) -B $(srcdir)/tests/run.py .

# Fuzz targets. They need clang; docs/development.md has the commands.

EXTRA_PROGRAMS = tests/fuzz/data tests/fuzz/script
tests_fuzz_data_SOURCES = tests/fuzz/data.c
tests_fuzz_data_LDFLAGS = -fsanitize=fuzzer
tests_fuzz_script_SOURCES = tests/fuzz/script.c
tests_fuzz_script_LDFLAGS = -fsanitize=fuzzer

# Benchmarks. Only these need L-BFGS-B, Ipopt and SciPy.

EXTRA_PROGRAMS += tests/bench/peers tests/bench/evaluation
CLEANFILES += $(EXTRA_PROGRAMS)
HANDMADE = tests/bench/problems.c tests/bench/problems.h
tests_bench_peers_SOURCES = tests/bench/peers.c $(HANDMADE)
tests_bench_peers_CPPFLAGS = $(AM_CPPFLAGS) -isystem /usr/include/coin -isystem /usr/include/coin-or
tests_bench_peers_LDADD = -lipopt -llbfgsb
tests_bench_evaluation_SOURCES = tests/bench/evaluation.c $(HANDMADE)

# Debian's SciPy belongs to the system's Python, which need not be the first on the PATH.
bench: trustbox tests/bench/peers tests/bench/evaluation
	@python=$(PYTHON); $$python -c 'import scipy, sympy' 2>/dev/null || python=/usr/bin/python3; \
	$$python -B $(srcdir)/tests/bench/bench.py . $(PARTS)
.PHONY: bench
