#include "core/sample/folder.h"

#include <dirent.h>
#include <errno.h>
#include <string.h>
#include <sys/stat.h>

static int compareEntries(const void *a, const void *b) {
    return strcmp(((const FolderEntry *)a)->name, ((const FolderEntry *)b)->name);
}

/* The entry usually knows, which spares a large library a system call for each file. */
static bool isFolder(DIR *parent, const struct dirent *entry) {
    if (entry->d_type != DT_LNK && entry->d_type != DT_UNKNOWN) {
        return entry->d_type == DT_DIR;
    }
    struct stat status;
    return fstatat(dirfd(parent), entry->d_name, &status, 0) == 0 && S_ISDIR(status.st_mode);
}

bool folderList(const char *folder, FolderListing *listing, Error *error) {
    *listing = (FolderListing){0};
    DIR *directory = opendir(folder);
    if (!directory) {
        return FAIL(error, "cannot read the folder '%s': %s", folder, strerror(errno));
    }
    for (struct dirent *entry = readdir(directory); entry; entry = readdir(directory)) {
        if (entry->d_name[0] != '.') {
            ino_t inode = entry->d_type == DT_REG ? entry->d_ino : 0;
            ARRAY_PUSH(*listing,
                       (FolderEntry){copyText(entry->d_name), isFolder(directory, entry), inode});
        }
    }
    closedir(directory);
    if (listing->count > 1) {
        qsort(listing->items, (size_t)listing->count, sizeof *listing->items, compareEntries);
    }
    return true;
}

void folderListingFree(FolderListing *listing) {
    for (int i = 0; i < listing->count; i++) {
        free(listing->items[i].name);
    }
    ARRAY_FREE(*listing);
}

char *folderJoin(const char *folder, const char *name) {
    size_t length = strlen(folder);
    return formatText("%s%s%s", folder, length && folder[length - 1] == '/' ? "" : "/", name);
}
