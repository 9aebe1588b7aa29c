/* What a folder holds, in an order that no locale changes. [not audio] */
#pragma once

#include <sys/types.h>

#include "core/base/array.h"

typedef struct {
    char *name;
    bool isFolder; /* through any link */
    ino_t inode;   /* 0 if it may be a link */
} FolderEntry;

typedef ARRAY(FolderEntry) FolderListing;

/* All but the hidden entries, in the byte order of their names. */
bool folderList(const char *folder, FolderListing *listing, Error *error);
void folderListingFree(FolderListing *listing);

/* The path of something in a folder, for the caller to free. */
char *folderJoin(const char *folder, const char *name);
