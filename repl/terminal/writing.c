/* Writing a file so that nothing but its content changes, and a failure leaves the old content. */
#include "repl/terminal/terminal.h"

#include "repl/terminal/interrupt.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/xattr.h>
#endif

enum { MOST_LINKS = 40 /* in a chain, as in Linux */ };

static bool same_status(const struct stat *a, const struct stat *b) {
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

static bool write_all(int descriptor, const GString *content) {
    for (size_t done = 0; done < content->len;) {
        ssize_t count = write(descriptor, content->str + done, content->len - done);
        if (count < 0 && (errno != EINTR || interrupt_pending()))
            return false;
        done += (size_t)MAX(count, 0);
    }
    return true;
}

/* Keeps the errno of an earlier failure. */
static bool close_after(int descriptor, bool ok) {
    int reason = errno;
    bool closed = descriptor >= 0 && close(descriptor) == 0;
    errno = ok ? errno : reason;
    return ok && closed;
}

static bool writes_to(int descriptor, const struct stat *file) {
    struct stat status;
    return fstat(descriptor, &status) == 0 && same_status(&status, file) &&
           (fcntl(descriptor, F_GETFL) & O_ACCMODE) != O_RDONLY;
}

/* The descriptor by which this process already writes to the file; or -1. */
static int open_stream(const struct stat *file) {
    for (int descriptor = STDOUT_FILENO; descriptor <= STDERR_FILENO; descriptor++)
        if (writes_to(descriptor, file))
            return descriptor;
    g_autoptr(GDir) descriptors = g_dir_open("/dev/fd", 0, NULL);
    for (const char *name; descriptors && (name = g_dir_read_name(descriptors));) {
        int descriptor = (int)strtol(name, NULL, 10);
        if (writes_to(descriptor, file))
            return descriptor;
    }
    return -1;
}

/* Is this link one of those by which the system names streams, as /dev/fd/0 is? */
static bool is_stream_link(const char *path) {
    struct stat link, streams;
    return lstat(path, &link) == 0 && stat("/proc/self/fd", &streams) == 0 &&
           link.st_dev == streams.st_dev;
}

/* Where a chain of links ends, whether or not a file is there; to be freed. NULL at a stream. */
static char *follow_links(const char *path) {
    g_autofree char *target = g_strdup(path);
    for (int k = 0; k < MOST_LINKS; k++) {
        g_autofree char *link = g_file_read_link(target, NULL);
        if (!link)
            break;
        if (is_stream_link(target))
            return NULL;
        g_autofree char *folder = g_path_get_dirname(target);
        g_free(target);
        target = g_path_is_absolute(link) ? g_strdup(link) : g_build_filename(folder, link, NULL);
    }
    return g_steal_pointer(&target);
}

/* Has it more than a mode and an owner to lose: other names, or an access list? */
static bool is_irreplaceable(const char *path, const struct stat *file) {
#ifdef __linux__
    if (listxattr(path, NULL, 0) > 0)
        return true;
#else
    (void)path;
#endif
    return file->st_nlink > 1;
}

static bool write_to_device(const char *path, const GString *content) {
    int descriptor = open(path, O_WRONLY | O_CLOEXEC);
    return close_after(descriptor, descriptor >= 0 && write_all(descriptor, content));
}

/* The bytes from `start` to `end` of the content, at the same place in the file. */
static bool write_part(int descriptor, const GString *content, size_t start, size_t end) {
    GString part = {.str = content->str + start, .len = end - start};
    return lseek(descriptor, (off_t)start, SEEK_SET) >= 0 && write_all(descriptor, &part) &&
           fsync(descriptor) == 0;
}

/* Up to `length` bytes from the start; none if the file may only be written. */
static GString *read_start(const char *path, size_t length) {
    GString *bytes = g_string_set_size(g_string_new(NULL), length);
    FILE *file = fopen(path, "rb");
    g_string_truncate(bytes, file ? fread(bytes->str, 1, length, file) : 0);
    if (file)
        (void)fclose(file);
    return bytes;
}

/* What goes beyond the old end is written first, so that a full disk stops us before the old
   content is touched. Writing over that can fail too, as where the file system copies on write; it
   is then put back. */
static bool overwrite(const char *path, const struct stat *file, const GString *content) {
    int descriptor = open(path, O_WRONLY | O_CLOEXEC);
    if (descriptor < 0)
        return false;
    size_t overlap = MIN(content->len, (size_t)file->st_size);
    g_autoptr(GString) old = read_start(path, overlap);
    bool extended = write_part(descriptor, content, overlap, content->len);
    bool written = extended && write_part(descriptor, content, 0, overlap) &&
                   ftruncate(descriptor, (off_t)content->len) == 0;
    int reason = errno;
    bool trimmed = written || overlap == content->len || ftruncate(descriptor, file->st_size) == 0;
    if (!written && extended && trimmed)
        write_part(descriptor, old, 0, old->len);
    errno = reason;
    return close_after(descriptor, written);
}

/* Writes a new file beside the old, if there is one, and renames it. Where no such twin can be
   made or moved there, the old file is overwritten. */
static bool replace(const char *path, const struct stat *old, const GString *content) {
    g_autofree char *folder = g_path_get_dirname(path);
    g_autofree char *twin = g_build_filename(folder, ".trustbox-XXXXXX", NULL);
    int descriptor = g_mkstemp_full(twin, O_WRONLY | O_CLOEXEC, old ? 0600 : 0666);
    if (descriptor < 0)
        return old && overwrite(path, old, content);
    bool written = write_all(descriptor, content);
    bool alike = written && (!old || (fchown(descriptor, old->st_uid, old->st_gid) == 0 &&
                                      fchmod(descriptor, old->st_mode & 07777) == 0));
    written = close_after(descriptor, written && (!old || fsync(descriptor) == 0));
    if (written && alike && rename(twin, path) == 0)
        return true;
    int reason = errno;
    (void)unlink(twin);
    errno = reason;
    return written && old && overwrite(path, old, content);
}

static bool cannot_write(const char *path, const char *reason, Fault *fault) {
    return refuse(fault, (Span){0}, "cannot write %s: %s", path, reason);
}

static bool write_regular(const char *path, const struct stat *old, const GString *content,
                          Fault *fault) {
    g_autofree char *target = follow_links(path);
    if (!target)
        return cannot_write(path, "that stream is not open for writing", fault);
    g_autofree char *folder = g_path_get_dirname(target);
    if (!g_file_test(folder, G_FILE_TEST_IS_DIR))
        return refuse(fault, (Span){0}, "cannot write %s: there is no folder %s", path, folder);
    if (old && access(target, W_OK) != 0)
        return cannot_write(path, strerror(errno), fault);
    bool written = old && is_irreplaceable(target, old) ? overwrite(target, old, content)
                                                        : replace(target, old, content);
    return written || cannot_write(path, strerror(errno), fault);
}

bool file_write(const char *path, const GString *content, Fault *fault) {
    struct stat file;
    if (stat(path, &file) != 0)
        return errno == ENOENT || errno == ENOTDIR ? write_regular(path, NULL, content, fault)
                                                   : cannot_write(path, strerror(errno), fault);
    int stream = open_stream(&file);
    if (stream < 0 && S_ISREG(file.st_mode))
        return write_regular(path, &file, content, fault);
    (void)fflush(NULL); /* what was said before comes first */
    bool written = stream >= 0 ? write_all(stream, content) : write_to_device(path, content);
    return written || cannot_write(path, strerror(errno), fault);
}
