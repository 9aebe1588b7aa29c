/* Folders of sounds, listed but not decoded. All [control].
 *
 * Each subfolder is a bank of its name, as in Dirt-Samples, and each loose file is a bank of its
 * name less the extension. Files are in the byte order of their names, whatever the locale. Hidden
 * files, and those whose extension is not an audio format's, are left out. */
#pragma once

#include "core/base/array.h"
#include "core/base/shared.h"
#include "core/base/suggest.h"

typedef struct {
    char *name;
    ARRAY(char *) paths; /* never empty */
} Bank;

/* The audio files of one folder as a bank, for bankDestroy(); or NULL if there are none. */
Bank *bankOfFolder(const char *folder, Error *error);
void bankDestroy(Bank *bank);

/* File `n`, which wraps: -1 is the last. */
const char *bankPath(const Bank *bank, int n);

/* Begins with a Shared: let go of it with release(). Its Banks last until it is next changed. */
typedef struct BankSet BankSet;

BankSet *bankSetCreate(void);

/* A later bank hides an earlier one of its name. Adding a folder again scans it again. */
bool bankSetAddFolder(BankSet *set, const char *folder, Error *error);

void bankSetRemoveFolder(BankSet *set, const char *folder);

/* A folder that can no longer be read is a warning, and has no banks until it is back. */
void bankSetRescan(BankSet *set);

/* The banks that are not hidden, in the byte order of their names. */
int bankSetCount(const BankSet *set);
const Bank *bankSetAt(const BankSet *set, int index);

/* NULL if there is none. */
const Bank *bankSetFind(const BankSet *set, const char *name);

void bankSetSuggest(const BankSet *set, Suggestion *suggestion);

/* Whether `path` is one of the files, under any name. */
bool bankSetHolds(const BankSet *set, const char *path);
