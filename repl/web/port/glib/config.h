/* What GLib's own build would find out about Emscripten's C library. */
#ifndef REPL_WEB_PORT_GLIB_CONFIG_H
#define REPL_WEB_PORT_GLIB_CONFIG_H

#define _GNU_SOURCE 1

/* GLib insists on these, though nothing is translated and no such folder exists. */
#define ENABLE_NLS 1
#define GETTEXT_PACKAGE "glib20"
#define GLIB_CHARSETALIAS_DIR "/none"
#define GLIB_LOCALE_DIR "/none"
#define GLIB_LOCALSTATEDIR "/none"
#define GLIB_RUNSTATEDIR "/none"

/* Types */
#define ALIGNOF_GUINT32 4
#define ALIGNOF_GUINT64 8
#define ALIGNOF_UNSIGNED_LONG __SIZEOF_LONG__
#define SIZEOF_CHAR 1
#define SIZEOF_INT __SIZEOF_INT__
#define SIZEOF_LONG __SIZEOF_LONG__
#define SIZEOF_SIZE_T __SIZEOF_SIZE_T__
#define SIZEOF_VOID_P __SIZEOF_POINTER__
#define SIZEOF_WCHAR_T __SIZEOF_WCHAR_T__
#define HAVE_SIG_ATOMIC_T 1
#define HAVE_STRUCT_TM_TM_GMTOFF 1

/* There is one thread, so the library's locks and the compiler's atomics do nothing. */
#define THREADS_POSIX 1
#define HAVE_PTHREAD_CONDATTR_SETCLOCK 1
#define __GCC_HAVE_SYNC_COMPARE_AND_SWAP_4 1

/* printf is complete, so GLib need not bring its own. */
#define USE_SYSTEM_PRINTF 1
#define HAVE_C99_SNPRINTF 1
#define HAVE_C99_VSNPRINTF 1
#define HAVE_UNIX98_PRINTF 1
#define HAVE_VASPRINTF 1

/* Headers */
#define HAVE_ALLOCA_H 1
#define HAVE_DIRENT_H 1
#define HAVE_SYS_RESOURCE_H 1
#define HAVE_SYS_SELECT_H 1
#define HAVE_SYS_TIME_H 1
#define HAVE_UNISTD_H 1
#define HAVE_WCHAR_H 1

/* Functions */
#define HAVE_CLOCK_GETTIME 1
#define HAVE_GMTIME_R 1
#define HAVE_LANGINFO_CODESET 1
#define HAVE_LANGINFO_TIME 1
#define HAVE_LC_MESSAGES 1
#define HAVE_LOCALTIME_R 1
#define HAVE_LSTAT 1
#define HAVE_POSIX_MEMALIGN 1
#define HAVE_READLINK 1
#define HAVE_SETENV 1
#define HAVE_STPCPY 1
#define HAVE_STRERROR_R 1
#define HAVE_STRSIGNAL 1
#define HAVE_UNSETENV 1

/* For callbacks.sed. The real callback travels as the user's data. */
static inline void call_destroy(void *item, void *destroy) {
    ((void (*)(void *))destroy)(item);
}

static inline int call_compare(const void *a, const void *b, void *compare) {
    return ((int (*)(const void *, const void *))compare)(a, b);
}

#endif
