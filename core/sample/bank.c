#include "core/sample/bank.h"

#include <string.h>

#include "core/base/log.h"
#include "core/sample/extension.h"

bool isAudioFile(const FolderEntry *entry) {
    static const char *const extensions[] = {
        "wav",  "aif",   "aiff", "flac", "ogg", "mp3", "aifc", "opus", "oga", "wave", "bwf",  "w64",
        "rf64", "caf",   "au",   "snd",  "mp2", "mp1", "m1a",  "voc",  "iff", "svx",  "8svx", "paf",
        "sf",   "ircam", "nist", "sph",  "avr", "wve", "sd2",  "sds",  "xi",  "pvf",  "htk"};
    for (int i = 0; i < COUNT_OF(extensions) && !entry->isFolder; i++) {
        if (hasExtension(entry->name, extensions[i])) {
            return true;
        }
    }
    return false;
}

Bank *bankCreate(const char *name) {
    Bank *bank = allocate(sizeof *bank);
    bank->name = copyText(name);
    return bank;
}

void bankDestroy(Bank *bank) {
    if (!bank) {
        return;
    }
    if (bank->listing) {
        bankDestroy(foresightEnd(bank->listing));
    }
    for (int i = 0; i < bank->paths.count; i++) {
        free(bank->paths.items[i]);
    }
    ARRAY_FREE(bank->paths);
    ARRAY_FREE(bank->inodes);
    free(bank->folder);
    free(bank->name);
    free(bank);
}

void bankAddFile(Bank *bank, const char *folder, const FolderEntry *file) {
    ARRAY_PUSH(bank->paths, folderJoin(folder, file->name));
    ARRAY_PUSH(bank->inodes, file->inode);
}

static bool addFilesOf(Bank *bank, const char *folder, Error *error) {
    FolderListing listing;
    if (!folderList(folder, &listing, error)) {
        return false;
    }
    for (int i = 0; i < listing.count; i++) {
        if (isAudioFile(&listing.items[i])) {
            bankAddFile(bank, folder, &listing.items[i]);
        }
    }
    folderListingFree(&listing);
    return true;
}

Bank *bankOfFolder(const char *folder, Error *error) {
    Bank *bank = bankCreate(folder);
    if (addFilesOf(bank, folder, error) &&
        (bank->paths.count > 0 || FAIL(error, "the folder '%s' holds no audio files", folder))) {
        return bank;
    }
    bankDestroy(bank);
    return NULL;
}

static void *listOrWarn(const char *folder) {
    Bank *files = bankCreate(folder);
    Error error;
    if (!addFilesOf(files, folder, &error)) {
        logWarning("%s", error.text);
    }
    return files;
}

static void discardFiles(void *files) {
    bankDestroy(files);
}

static void takeFiles(Bank *bank, Bank *files) {
    Bank empty = *bank;
    bank->paths = files->paths;
    bank->inodes = files->inodes;
    files->paths = empty.paths;
    files->inodes = empty.inodes;
    bankDestroy(files);
}

Bank *bankOfSubfolder(const char *parent, const char *name, bool waits) {
    Bank *bank = bankCreate(name);
    bank->folder = folderJoin(parent, name);
    if (waits) {
        takeFiles(bank, listOrWarn(bank->folder));
    } else {
        bank->listing = foresightStart(bank->folder, listOrWarn, discardFiles);
    }
    return bank;
}

bool bankHasFiles(Bank *bank) {
    if (bank->listing) {
        Bank *files = foresightEnd(bank->listing);
        bank->listing = NULL;
        takeFiles(bank, files ? files : listOrWarn(bank->folder));
    }
    return bank->paths.count > 0;
}

const char *bankPath(const Bank *bank, int n) {
    int index = n % bank->paths.count;
    return bank->paths.items[index < 0 ? index + bank->paths.count : index];
}

/* Asking the disk about every file of a large library would hold up the music. The name counts too,
 * since some file systems list other inode numbers than they later give. */
bool bankHolds(const Bank *bank, const char *realPath, ino_t inode) {
    for (int i = 0; i < bank->paths.count; i++) {
        const char *path = bank->paths.items[i];
        bool mayBe = bank->inodes.items[i] == 0 || bank->inodes.items[i] == inode ||
                     strcmp(strrchr(path, '/'), strrchr(realPath, '/')) == 0;
        if (mayBe && pathsAreSameFile(path, realPath)) {
            return true;
        }
    }
    return false;
}
