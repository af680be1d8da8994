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

dnl Every library is looked for before any is complained of, so that one run names them all.
missing=
AC_DEFUN([TB_MISSING], [missing="$missing
  $1 (Debian: $2)"])
dnl TB_LIBRARY(NAME, HEADER, LIBRARY, FUNCTION, DEBIAN-PACKAGE)
AC_DEFUN([TB_LIBRARY], [
  AC_CHECK_HEADER([$2], [found=yes], [found=no], [#include <stdio.h>])
  AC_CHECK_LIB([$3], [$4], [LIBS="-l$3 $LIBS"], [found=no])
  AS_IF([test $found = no], [TB_MISSING([$1], [$5])])])

dnl These only serve to tune the heap, and to start under a limit on memory.
AC_CHECK_HEADERS([malloc.h sys/auxv.h])

dnl macOS lacks this.
AC_CHECK_FUNCS([posix_fallocate])

AC_SEARCH_LIBS([cos], [m])
TB_LIBRARY([GNU readline], [readline/readline.h], [readline], [rl_callback_sigcleanup], [libreadline-dev])
TB_LIBRARY([libmatheval], [matheval.h], [matheval], [evaluator_create], [libmatheval-dev])
TB_LIBRARY([BLAS], [cblas.h], [blas], [cblas_dgemm], [libopenblas-dev])
TB_LIBRARY([LAPACKE], [lapacke.h], [lapacke], [LAPACKE_dsyevd], [liblapacke-dev and libopenblas-dev])
TB_LIBRARY([libcsv], [csv.h], [csv], [csv_parse], [libcsv-dev])
dnl Few runs read a workbook, so none should pay for loading minizip: it is linked in, if it can be.
AC_CHECK_LIB([:libminizip.a], [unzOpen2_64], [LIBS="-l:libminizip.a -l:libz.a $LIBS"],
  [TB_LIBRARY([minizip], [minizip/unzip.h], [minizip], [unzOpen2_64], [libminizip-dev])], [-l:libz.a])
dnl CHOLMOD has no pkg-config file before SuiteSparse 7.
PKG_CHECK_MODULES([CHOLMOD], [CHOLMOD], [CPPFLAGS="$CPPFLAGS $CHOLMOD_CFLAGS"],
  [AS_IF([test -d /usr/include/suitesparse], [CPPFLAGS="$CPPFLAGS -isystem /usr/include/suitesparse"])])
TB_LIBRARY([CHOLMOD], [cholmod.h], [cholmod], [cholmod_solve2], [libsuitesparse-dev])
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

AC_CONFIG_FILES([Makefile])
AC_OUTPUT
