/* Finds sounds by path or by name, and keeps what it has decoded. All [control]. */
#pragma once

#include "core/base/error.h"
#include "core/sample/sample.h"

typedef struct SoundLibrary SoundLibrary;

/* `offline` makes streams wait for the disk. */
SoundLibrary *libraryCreate(bool offline);
void libraryDestroy(SoundLibrary *library);

/* Where relative paths start: the patch's folder. */
void librarySetBase(SoundLibrary *library, const char *folder);

/* Adds the banks in a folder, without decoding them. A later bank hides an earlier one of its
 * name. Adding a folder again scans it again. */
bool libraryAddFolder(SoundLibrary *library, const char *folder, Error *error);

/* A new reference to the sample at a path, or of a name such as "bd:1"; or NULL. It is the same
 * object for as long as the file is unchanged. */
Sample *libraryOpen(SoundLibrary *library, const char *name, Error *error);

/* Whether `path` is a file that has been opened or that a bank holds. */
bool libraryUses(const SoundLibrary *library, const char *path);

/* Lets go of samples that nobody else holds, if they take much memory. Call it now and then. */
void libraryTrim(SoundLibrary *library);
