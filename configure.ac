AC_PREREQ([2.69])
AC_INIT([trustbox], [2.0.0])
AC_CONFIG_SRCDIR([repl/terminal/main.c])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_HEADERS([config.h])
AM_INIT_AUTOMAKE([foreign subdir-objects tar-ustar -Wall -Werror])
AM_SILENT_RULES([yes])

: "${CFLAGS=-g -O3}"
AC_PROG_CC
AM_PROG_AR
AC_PROG_RANLIB
AC_OPENMP
PKG_PROG_PKG_CONFIG
AC_PATH_PROG([PYTHON], [python3], [python3])

dnl Some flags define no macro that solver/ieee.h could see, and some act when linking.
AC_MSG_CHECKING([that doubles follow IEEE 754])
AC_RUN_IFELSE([AC_LANG_PROGRAM([[#include "$srcdir/solver/ieee.h"
  volatile double one = 1, huge = 1e30, tiny = 1e-310, zero = 0;]],
  [[double a = one, b = huge, nan = zero / zero;
    return (a + b) - b != 0 || tiny * one == 0 || nan == nan;]])],
  [AC_MSG_RESULT([yes])],
  [AC_MSG_ERROR([no; take -ffast-math, -Ofast and the like out of the flags: with them, trustbox would prove what is false])],
  [AC_MSG_RESULT([unknown])])

dnl libtrustbox shows only its own names, also in the static library. Apple's linker hides the others
dnl by itself; elsewhere objcopy does.
AC_CHECK_DECL([__APPLE__], [apple=yes], [apple=no])
AM_CONDITIONAL([APPLE], [test $apple = yes])
AC_CHECK_TOOL([OBJCOPY], [objcopy], [objcopy])
AC_PROG_LN_S
dnl It cannot hide them in the intermediate code of link-time optimisation.
AS_CASE([$CFLAGS], [*-flto*], [CFLAGS="$CFLAGS -fno-lto"])

dnl Every library is looked for before any is complained of, so that one run names them all.
missing=
AC_DEFUN([TB_MISSING], [missing="$missing
  $1 (Debian: $2)"])
dnl TB_LIBRARY(NAME, HEADER, WAYS-TO-LINK, FUNCTION, DEBIAN-PACKAGE)
AC_DEFUN([TB_LIBRARY], [
  AC_CHECK_HEADER([$2], [found=yes], [found=no], [#include <stdio.h>])
  AC_MSG_CHECKING([how to link $4])
  other_libs=$LIBS linked=no
  for way in $3; do
    LIBS="$way $other_libs"
    AC_LINK_IFELSE([AC_LANG_CALL([], [$4])], [linked=${way:-as it is}; break], [LIBS=$other_libs])
  done
  AC_MSG_RESULT([$linked])
  AS_IF([test $found = no || test "$linked" = no], [TB_MISSING([$1], [$5])])])

dnl This only serves to tune the heap.
AC_CHECK_HEADERS([malloc.h])

dnl The solver's libraries come first: they are all that libtrustbox is linked with.
AC_SEARCH_LIBS([cos], [m])
TB_LIBRARY([BLAS], [cblas.h], ["-lblas" "-lcblas -lblas" "-lopenblas"], [cblas_dgemm], [libopenblas-dev])
TB_LIBRARY([LAPACKE], [lapacke.h], ["-llapacke" "-llapacke -llapack" ""], [LAPACKE_dsyevd_work],
  [liblapacke-dev and libopenblas-dev])
dnl CHOLMOD has no pkg-config file before SuiteSparse 7. Headers and library must be of one version.
PKG_CHECK_MODULES([CHOLMOD], [CHOLMOD], [],
  [AS_IF([test -z "$CHOLMOD_CFLAGS" && test -d /usr/include/suitesparse],
    [CHOLMOD_CFLAGS="-isystem /usr/include/suitesparse"])])
CPPFLAGS="$CPPFLAGS $CHOLMOD_CFLAGS"
TB_LIBRARY([CHOLMOD], [cholmod.h], ["${CHOLMOD_LIBS:--lcholmod}"], [cholmod_solve2], [libsuitesparse-dev])
AC_SUBST([SOLVER_LIBS], [$LIBS])

TB_LIBRARY([GNU readline], [readline/readline.h], [-lreadline], [rl_callback_sigcleanup], [libreadline-dev])
TB_LIBRARY([libmatheval], [matheval.h], [-lmatheval], [evaluator_create], [libmatheval-dev])
TB_LIBRARY([libcsv], [csv.h], [-lcsv], [csv_parse], [libcsv-dev])
dnl Few runs read a workbook, so none should pay for loading minizip: it is linked in, if it can be.
AC_CHECK_LIB([:libminizip.a], [unzOpen2_64], [LIBS="-l:libminizip.a -l:libz.a $LIBS"],
  [TB_LIBRARY([minizip], [minizip/unzip.h], [-lminizip], [unzOpen2_64], [libminizip-dev])], [-l:libz.a])
AC_CHECK_HEADER([omp.h], [], [TB_MISSING([OpenMP], [libomp-dev, for clang])])
PKG_CHECK_MODULES([GLIB], [glib-2.0 >= 2.72], [], [TB_MISSING([GLib 2.72 or later], [libglib2.0-dev])])
AS_IF([test -n "$missing"], [AC_MSG_ERROR([these libraries are missing:$missing])])

dnl Only the tests need cmocka and MPFI, and they may be installed after this has run.
AC_SUBST([MPFI_LIBS], ["-lmpfi -lmpfr -lgmp"])
AC_CHECK_HEADER([mpfi.h], [], [AC_MSG_WARN([make check needs MPFI (Debian: libmpfi-dev)])])
PKG_CHECK_MODULES([CMOCKA], [cmocka], [],
  [CMOCKA_LIBS=-lcmocka; AC_MSG_WARN([make check needs cmocka (Debian: libcmocka-dev)])])

dnl clang warns of each loop that it is allowed to vectorise but cannot.
AC_CHECK_DECL([__clang__], [AC_SUBST([COMPILER_WARNINGS], [-Wno-pass-failed])])

AC_CONFIG_FILES([Makefile trustbox.pc:solver/library/trustbox.pc.in])
AC_OUTPUT
