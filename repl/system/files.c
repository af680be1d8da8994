#include "repl/system/files.h"

#include "expr/syntax/syntax.h"
#include <errno.h>
#include <glob.h>
#include <string.h>
#include <sys/stat.h>

static bool starts_with(const GString *bytes, const char *mark, size_t length) {
    return bytes->len >= length && memcmp(bytes->str, mark, length) == 0;
}

static const char *wide_encoding(const GString *bytes) {
    if (starts_with(bytes, "\xFF\xFE\0\0", 4))
        return "UTF-32LE";
    if (starts_with(bytes, "\0\0\xFE\xFF", 4))
        return "UTF-32BE";
    if (starts_with(bytes, "\xFF\xFE", 2))
        return "UTF-16LE";
    if (starts_with(bytes, "\xFE\xFF", 2))
        return "UTF-16BE";
    /* With no mark, UTF-16 shows by the zero half of each ASCII character. */
    size_t zeros[2] = {0, 0};
    size_t sample = MIN(bytes->len, 512);
    for (size_t k = 0; k < sample; k++)
        zeros[k % 2] += bytes->str[k] == '\0' && bytes->str[k ^ 1] != '\0';
    if (zeros[1] > sample / 4)
        return "UTF-16LE";
    return zeros[0] > sample / 4 ? "UTF-16BE" : NULL;
}

static bool convert(GString *bytes, const char *encoding) {
    gsize length;
    g_autofree char *text =
        g_convert(bytes->str, (gssize)bytes->len, "UTF-8", encoding, NULL, &length, NULL);
    if (text)
        g_string_append_len(g_string_truncate(bytes, 0), text, (gssize)length);
    return text != NULL;
}

static void unify_line_ends(GString *text) {
    char *out = strchr(text->str, '\r');
    if (!out)
        return;
    for (const char *c = out; *c; c++)
        if (*c != '\r')
            *out++ = *c;
        else if (c[1] != '\n' && (c[1] != '\r' || c[2] != '\n'))
            *out++ = '\n';
    g_string_truncate(text, (gsize)(out - text->str));
}

/* Instruments fill a field of fixed width with zero bytes, and a file cut short may end in them. */
static void drop_padding(GString *bytes) {
    char *out = memchr(bytes->str, '\0', bytes->len);
    const char *end = bytes->str + bytes->len;
    for (const char *c = out; out && c < end;) {
        const char *after = c;
        while (after < end && *after == '\0')
            after++;
        if (after < end && after > c && !strchr("\r\n\t,;\" ", *after))
            *out++ = '\0'; /* no padding: the file is no text */
        c = after;
        while (c < end && *c != '\0')
            *out++ = *c++;
    }
    if (out)
        g_string_truncate(bytes, (gsize)(out - bytes->str));
}

const char *text_decode(GString *bytes) {
    const char *encoding = wide_encoding(bytes);
    if (!encoding)
        drop_padding(bytes);
    if (!encoding && !g_utf8_validate_len(bytes->str, bytes->len, NULL)) {
        if (starts_with(bytes, "\xEF\xBB\xBF", 3))
            g_string_erase(bytes, 0, 3);
        encoding = "Windows-1252";
    }
    if ((encoding && !convert(bytes, encoding)) || memchr(bytes->str, '\0', bytes->len))
        return NULL;
    while (starts_with(bytes, "\xEF\xBB\xBF", 3))
        g_string_erase(bytes, 0, 3);
    if (bytes->len > 0 && bytes->str[bytes->len - 1] == '\x1A') /* the end of file in DOS */
        g_string_truncate(bytes, bytes->len - 1);
    unify_line_ends(bytes);
    return encoding ? encoding : "UTF-8";
}

const char *file_decode(GString *bytes, const char *name, Fault *fault) {
    const char *encoding = text_decode(bytes);
    if (!encoding)
        refuse(fault, (Span){0},
               "%s is not a text file in a known encoding; save it as UTF-8 text, or a spreadsheet "
               "as .xlsx or CSV",
               name);
    return encoding;
}

GString *stream_read_bytes(FILE *stream, const char *name, Stop *stop, Fault *fault) {
    enum { PIECE = 1 << 16 };
    struct stat status;
    size_t known =
        fstat(fileno(stream), &status) == 0 && S_ISREG(status.st_mode) ? (size_t)status.st_size : 0;
    g_autoptr(GString) bytes = g_string_sized_new(known > MAX_FILE_BYTES ? 0 : known + PIECE);
    while (MAX(known, bytes->len) <= MAX_FILE_BYTES && !feof(stream) && !ferror(stream) &&
           !stop_pending(stop)) {
        gsize before = bytes->len;
        g_string_set_size(bytes, before + PIECE);
        g_string_truncate(bytes, before + fread(bytes->str + before, 1, PIECE, stream));
    }
    if (MAX(known, bytes->len) > MAX_FILE_BYTES)
        refuse(fault, (Span){0}, "%s passes the limit of %d MiB for a file", name,
               MAX_FILE_BYTES >> 20);
    else if (stop_pending(stop))
        refuse(fault, (Span){0}, "interrupted");
    else if (ferror(stream))
        refuse(fault, (Span){0}, "cannot read %s: %s", name, strerror(errno));
    else
        return g_steal_pointer(&bytes);
    return NULL;
}

GString *file_read_bytes(const char *path, Stop *stop, Fault *fault) {
    FILE *file = fopen(path, "rb");
    if (!file) {
        refuse(fault, (Span){0}, "cannot read %s: %s", path, strerror(errno));
        return NULL;
    }
    GString *bytes = stream_read_bytes(file, path, stop, fault);
    (void)fclose(file);
    return bytes;
}

GString *file_read(const char *path, Stop *stop, Fault *fault) {
    g_autoptr(GString) bytes = file_read_bytes(path, stop, fault);
    return bytes && file_decode(bytes, path, fault) ? g_steal_pointer(&bytes) : NULL;
}

bool is_pattern(const char *path) {
    return strpbrk(path, "*?") && !g_file_test(path, G_FILE_TEST_EXISTS);
}

static int by_bytes(const void *a, const void *b) {
    return strcmp(*(char *const *)a, *(char *const *)b);
}

GPtrArray *files_matching(const char *pattern) {
    g_autoptr(GString) escaped = g_string_new(NULL);
    for (const char *c = pattern; *c; c++)
        g_string_append_c(g_string_append(escaped, strchr("[\\", *c) ? "\\" : ""), *c);
    GPtrArray *paths = g_ptr_array_new_with_free_func(g_free);
    glob_t found = {0};
    if (glob(escaped->str, GLOB_NOSORT, NULL, &found) == 0)
        for (size_t k = 0; k < found.gl_pathc; k++)
            if (g_file_test(found.gl_pathv[k], G_FILE_TEST_IS_REGULAR))
                g_ptr_array_add(paths, g_strdup(found.gl_pathv[k]));
    globfree(&found);
    g_ptr_array_sort(paths, by_bytes);
    return paths;
}

bool same_file(const char *a, const char *b) {
    struct stat first, second;
    return a && b && stat(a, &first) == 0 && stat(b, &second) == 0 && S_ISREG(first.st_mode) &&
           first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}
