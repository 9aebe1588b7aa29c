/* The sound files under one name, listed but not decoded. One thread at a time, and never audio.
 *
 * Files are in the byte order of their names, whatever the locale. Hidden files, and those whose
 * extension is not an audio format's, are left out. */
#pragma once

#include "core/base/errand.h"
#include "core/sample/folder.h"

typedef ARRAY(char *) PathList;
typedef ARRAY(ino_t) InodeList;

typedef struct {
    char *name;
    PathList paths;     /* never empty in a bank that has been found by name or by folder */
    InodeList inodes;   /* of those, as in FolderEntry */
    char *folder;       /* if it is a subfolder's */
    Foresight *listing; /* of that, until its files are first needed */
} Bank;

/* By its extension: opening every file would make a large library slow to start. */
bool isAudioFile(const FolderEntry *entry);

Bank *bankCreate(const char *name);
void bankAddFile(Bank *bank, const char *folder, const FolderEntry *file);
void bankDestroy(Bank *bank);

/* The audio files of one folder as a bank, for bankDestroy(); or NULL if there are none. */
Bank *bankOfFolder(const char *folder, Error *error);

/* Unless it `waits`, an errand lists the folder. One that cannot be read is a warning. */
Bank *bankOfSubfolder(const char *parent, const char *name, bool waits);

/* Comes before any use of its files, and lists them now if the errand has not yet. */
bool bankHasFiles(Bank *bank);

/* File `n`, which wraps: -1 is the last. */
const char *bankPath(const Bank *bank, int n);

/* Whether a file is one of the bank's, under any name. Its path must be free of links. */
bool bankHolds(const Bank *bank, const char *realPath, ino_t inode);
