/* Finds sounds by path or by name, and keeps what it has decoded. All [control]. */
#pragma once

#include "core/base/error.h"
#include "core/sample/bank_set.h"
#include "core/sample/sample.h"

typedef struct SoundLibrary SoundLibrary;

/* `offline` makes streams wait for the disk. */
SoundLibrary *libraryCreate(bool offline);
void libraryDestroy(SoundLibrary *library);

/* Says that its session has begun to play on a device, so that the disk is no longer waited for. */
void libraryHurry(SoundLibrary *library);
bool libraryHurries(const SoundLibrary *library);

/* Where relative paths start: the patch's folder. */
void librarySetBase(SoundLibrary *library, const char *folder);

/* Adds the banks in a folder, without decoding them. A later bank hides an earlier one of its
 * name. Adding a folder again scans it again. */
bool libraryAddFolder(SoundLibrary *library, const char *folder, Error *error);

/* Takes away the banks of a folder that was added, which uncovers any that they hid. */
void libraryRemoveFolder(SoundLibrary *library, const char *folder);

/* A new reference to the sample at a path, or of a name such as "bd:1"; or NULL. It is the same
 * object for as long as the file is unchanged. A bank's file is taken to be so until a scan. */
Sample *libraryOpen(SoundLibrary *library, const char *name, Error *error);

/* Whether `path` is a file that has been opened or that a bank holds. */
bool libraryUses(const SoundLibrary *library, const char *path);

/* Lets go of samples that nobody else holds, if they take much memory. Call it now and then. */
void libraryTrim(SoundLibrary *library);

/* Scans folders into a set of their own, for a player that searches them ahead of the library's
 * banks. It is the `own` of the calls below, which may also be NULL. Release it when done. */
BankSet *libraryScanOwn(SoundLibrary *library, const char *const *folders, int count, Error *error);

/* The audio files of one folder, for bankDestroy(); or NULL if there are none. */
Bank *libraryListFolder(SoundLibrary *library, const char *folder, Error *error);

/* The banks of libraryAddFolder(), for listing. */
const BankSet *libraryBanks(const SoundLibrary *library);

/* The bank of that name, or NULL. It lasts until the next scan. */
const Bank *libraryFindBank(const SoundLibrary *library, const BankSet *own, const char *name);

/* Offers the name of every bank. */
void librarySuggest(const SoundLibrary *library, const BankSet *own, Suggestion *suggestion);

/* A new reference to file `n` of a bank, which wraps. An unreadable file gives NULL, and a warning
 * the first time. Once a file is loaded this makes no system call, so it suits every event. */
Sample *libraryOpenInBank(SoundLibrary *library, const Bank *bank, int n);

/* The same by one of a bank's paths, which may outlast the bank; and a digest of that file's
 * version, which does not open it. */
Sample *libraryOpenListed(SoundLibrary *library, const char *path);
uint64_t libraryDigestListed(SoundLibrary *library, const char *path);

/* Whether one more file can be opened now without holding up the music. */
bool libraryHasTime(const SoundLibrary *library);

/* Decodes a bank, and exempts it from libraryTrim(). Gives the number of readable files. In a hurry
 * it only begins, and counts those that are not known to be unreadable. */
int libraryPreload(SoundLibrary *library, const Bank *bank);

/* Notices files that have come, gone or changed. */
void libraryRescan(SoundLibrary *library, BankSet *own);
