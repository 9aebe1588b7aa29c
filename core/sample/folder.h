/* What a folder holds, in an order that no locale changes. [control] */
#pragma once

#include "core/base/array.h"

typedef struct {
    char *name;
    bool isFolder; /* through any link */
} FolderEntry;

typedef ARRAY(FolderEntry) FolderListing;

/* All but the hidden entries, in the byte order of their names. */
bool folderList(const char *folder, FolderListing *listing, Error *error);
void folderListingFree(FolderListing *listing);
