/* minizip reads the archive, through callbacks that make a file of the bytes in memory. */
#include "repl/data/archive.h"

#include <minizip/unzip.h>
#include <string.h>

enum { IGNORE_CASE = 2 }; /* for unzLocateFile */

struct Archive {
    const GString *bytes;
    ZPOS64_T position;
    unzFile zip;
    size_t unpacked; /* counted as they come, since the sizes in the archive may be false */
    const char *file;
    Fault *fault;
};

static voidpf open_bytes(voidpf archive, const void *name, int mode) {
    (void)name;
    (void)mode;
    return archive;
}

static uLong read_bytes(voidpf opaque, voidpf stream, void *buffer, uLong size) {
    (void)stream;
    Archive *archive = opaque;
    size_t count = (size_t)MIN(size, archive->bytes->len - archive->position);
    memcpy(buffer, archive->bytes->str + archive->position, count);
    archive->position += count;
    return count;
}

static ZPOS64_T tell_position(voidpf opaque, voidpf stream) {
    (void)stream;
    return ((Archive *)opaque)->position;
}

static long seek_position(voidpf opaque, voidpf stream, ZPOS64_T offset, int origin) {
    (void)stream;
    Archive *archive = opaque;
    if (origin == ZLIB_FILEFUNC_SEEK_CUR)
        offset += archive->position;
    else if (origin == ZLIB_FILEFUNC_SEEK_END)
        offset += archive->bytes->len;
    if (offset > archive->bytes->len)
        return -1;
    archive->position = offset;
    return 0;
}

static int succeed(voidpf opaque, voidpf stream) {
    (void)opaque;
    (void)stream;
    return 0;
}

bool is_archive(const GString *bytes) {
    return g_str_has_prefix(bytes->str, "PK\3\4");
}

static bool refuse_damaged(const Archive *archive) {
    return refuse(archive->fault, (Span){0}, "%s is damaged or cut short; save it again",
                  archive->file);
}

Archive *archive_open(const GString *bytes, const char *file, Fault *fault) {
    g_autoptr(Archive) archive = g_new(Archive, 1);
    *archive = (Archive){.bytes = bytes, .file = file, .fault = fault};
    zlib_filefunc64_def callbacks = {.zopen64_file = open_bytes,
                                     .zread_file = read_bytes,
                                     .ztell64_file = tell_position,
                                     .zseek64_file = seek_position,
                                     .zclose_file = succeed,
                                     .zerror_file = succeed,
                                     .opaque = archive};
    archive->zip = unzOpen2_64(file, &callbacks);
    return archive->zip || refuse_damaged(archive) ? g_steal_pointer(&archive) : NULL;
}

void archive_free(Archive *archive) {
    if (archive && archive->zip)
        unzClose(archive->zip);
    g_free(archive);
}

bool archive_has(Archive *archive, const char *member) {
    return unzLocateFile(archive->zip, member, IGNORE_CASE) == UNZ_OK;
}

bool archive_unpack(Archive *archive, const char *member, PieceTaker *take, void *context) {
    enum { PIECE = 1 << 16 };
    if (!archive_has(archive, member) || unzOpenCurrentFile(archive->zip) != UNZ_OK)
        return refuse_damaged(archive);
    g_autofree char *piece = zeroed_array(PIECE, 1);
    unz_file_info64 stated = {0};
    unzGetCurrentFileInfo64(archive->zip, &stated, NULL, 0, NULL, 0, NULL, 0);
    bool ok = true;
    int length = 0;
    while (ok && (length = unzReadCurrentFile(archive->zip, piece, PIECE)) > 0) {
        archive->unpacked += (size_t)length;
        if (MAX(archive->unpacked, stated.uncompressed_size) > MAX_FILE_BYTES)
            ok = refuse(archive->fault, (Span){0},
                        "%s passes the limit of %d MiB for a file, once it is unpacked",
                        archive->file, MAX_FILE_BYTES >> 20);
        else
            ok = take(context, piece, (size_t)length);
    }
    bool checksum_holds = unzCloseCurrentFile(archive->zip) == UNZ_OK;
    return ok && ((length == 0 && checksum_holds) || refuse_damaged(archive));
}
