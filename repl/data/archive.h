/* The files in a ZIP archive that is held in memory; private to repl/data/. */
#ifndef REPL_DATA_ARCHIVE_H
#define REPL_DATA_ARCHIVE_H

#include "expr/syntax/syntax.h"

typedef struct Archive Archive;

bool is_archive(const GString *bytes);
/* NULL if it is damaged. The bytes must outlive it. `file` is for messages. */
Archive *archive_open(const GString *bytes, const char *file, Fault *fault);
void archive_free(Archive *archive);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Archive, archive_free)
bool archive_has(Archive *archive, const char *member);

/* Gets each piece of a member in turn. On an error it fills the fault and returns false. */
typedef bool PieceTaker(void *context, const char *piece, size_t length);
/* All the members that are unpacked may together have MAX_FILE_BYTES. */
bool archive_unpack(Archive *archive, const char *member, PieceTaker *take, void *context);

#endif
