/* Folders of banks. All [control].
 *
 * Each subfolder is a bank of its name, as in Dirt-Samples, and each loose file is a bank of its
 * name less the extension. In a hurry only the folder itself is listed at once. */
#pragma once

#include "core/base/shared.h"
#include "core/base/suggest.h"
#include "core/sample/bank.h"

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

/* Offers every name, and explains one that is missing because a folder was added at the wrong
 * level. */
void bankSetSuggest(const BankSet *set, Suggestion *suggestion);

/* Whether `path` is one of the files, under any name. */
bool bankSetHolds(const BankSet *set, const char *path);
