#include "core/sample/bank.h"

#include <string.h>
#include <unistd.h>

#include "core/base/log.h"
#include "core/sample/extension.h"
#include "core/sample/folder.h"

typedef ARRAY(Bank *) BankList;

typedef struct {
    char *path;
    BankList banks; /* sorted by name */
} Root;

struct BankSet {
    Shared shared;
    ARRAY(Root) roots; /* oldest first */
    BankList visible;  /* sorted by name; the roots own them */
};

/* Opening every file to see what it is would make a large library slow to start. */
static bool isAudioFile(const FolderEntry *entry) {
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

static char *joinPath(const char *folder, const char *name) {
    size_t length = strlen(folder);
    return formatText("%s%s%s", folder, length && folder[length - 1] == '/' ? "" : "/", name);
}

static Bank *bankCreate(const char *name) {
    Bank *bank = allocate(sizeof *bank);
    bank->name = copyText(name);
    return bank;
}

void bankDestroy(Bank *bank) {
    if (!bank) {
        return;
    }
    for (int i = 0; i < bank->paths.count; i++) {
        free(bank->paths.items[i]);
    }
    ARRAY_FREE(bank->paths);
    free(bank->name);
    free(bank);
}

/* Leaves `*bank` NULL if the folder has no audio. */
static bool scanBank(const char *folder, const char *name, Bank **bank, Error *error) {
    FolderListing listing;
    if (!folderList(folder, &listing, error)) {
        return false;
    }
    for (int i = 0; i < listing.count; i++) {
        if (isAudioFile(&listing.items[i])) {
            *bank = *bank ? *bank : bankCreate(name);
            ARRAY_PUSH((*bank)->paths, joinPath(folder, listing.items[i].name));
        }
    }
    folderListingFree(&listing);
    return true;
}

Bank *bankOfFolder(const char *folder, Error *error) {
    Bank *bank = NULL;
    if (scanBank(folder, folder, &bank, error) && !bank) {
        errorSet(error, "the folder '%s' holds no audio files", folder);
    }
    return bank;
}

const char *bankPath(const Bank *bank, int n) {
    int index = n % bank->paths.count;
    return bank->paths.items[index < 0 ? index + bank->paths.count : index];
}

/* Where the bank of that name is, or where it would go. */
static int placeOf(const BankList *list, const char *name) {
    int low = 0;
    int high = list->count;
    while (low < high) {
        int middle = (low + high) / 2;
        if (strcmp(list->items[middle]->name, name) < 0) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

static Bank *findIn(const BankList *list, const char *name) {
    if (!list->items) {
        return NULL;
    }
    int place = placeOf(list, name);
    bool found = place < list->count && strcmp(list->items[place]->name, name) == 0;
    return found ? list->items[place] : NULL;
}

static void insertSorted(BankList *list, Bank *bank) {
    int place = placeOf(list, bank->name);
    ARRAY_PUSH(*list, bank);
    for (int i = list->count - 1; i > place; i--) {
        list->items[i] = list->items[i - 1];
    }
    list->items[place] = bank;
}

static void addSubfolder(Root *root, const char *name) {
    char *folder = joinPath(root->path, name);
    Bank *bank = NULL;
    Error error;
    if (!scanBank(folder, name, &bank, &error)) {
        logWarning("%s", error.text);
    } else if (bank) {
        insertSorted(&root->banks, bank);
    }
    free(folder);
}

/* It follows the files of a subfolder of its name, so as not to change their numbers. */
static void addLooseFile(Root *root, const char *file) {
    char *name = formatText("%.*s", (int)(pathExtension(file) - file) - 1, file);
    Bank *bank = findIn(&root->banks, name);
    if (!bank) {
        bank = bankCreate(name);
        insertSorted(&root->banks, bank);
    }
    ARRAY_PUSH(bank->paths, joinPath(root->path, file));
    free(name);
}

static bool scanRoot(Root *root, Error *error) {
    FolderListing listing;
    if (!folderList(root->path, &listing, error)) {
        return false;
    }
    for (int i = 0; i < listing.count; i++) {
        if (listing.items[i].isFolder) {
            addSubfolder(root, listing.items[i].name);
        }
    }
    for (int i = 0; i < listing.count; i++) {
        if (isAudioFile(&listing.items[i])) {
            addLooseFile(root, listing.items[i].name);
        }
    }
    folderListingFree(&listing);
    return true;
}

static void dropBanks(Root *root) {
    for (int i = 0; i < root->banks.count; i++) {
        bankDestroy(root->banks.items[i]);
    }
    ARRAY_FREE(root->banks);
}

static void freeRoot(Root *root) {
    dropBanks(root);
    free(root->path);
}

static void indexBanks(BankSet *set) {
    set->visible.count = 0;
    for (int r = set->roots.count - 1; r >= 0; r--) {
        const BankList *banks = &set->roots.items[r].banks;
        for (int i = 0; i < banks->count; i++) {
            if (!findIn(&set->visible, banks->items[i]->name)) {
                insertSorted(&set->visible, banks->items[i]);
            }
        }
    }
}

static void destroySet(void *object) {
    BankSet *set = object;
    for (int i = 0; i < set->roots.count; i++) {
        freeRoot(&set->roots.items[i]);
    }
    ARRAY_FREE(set->roots);
    ARRAY_FREE(set->visible);
}

BankSet *bankSetCreate(void) {
    return sharedCreate(sizeof(BankSet), destroySet);
}

static void removeRoot(BankSet *set, const char *folder) {
    int kept = 0;
    for (int i = 0; i < set->roots.count; i++) {
        Root *root = &set->roots.items[i];
        if (pathsAreSameFile(root->path, folder)) {
            freeRoot(root);
        } else {
            set->roots.items[kept++] = *root;
        }
    }
    set->roots.count = kept;
}

bool bankSetAddFolder(BankSet *set, const char *folder, Error *error) {
    Root root = {.path = copyText(folder)};
    if (!scanRoot(&root, error)) {
        freeRoot(&root);
        return false;
    }
    removeRoot(set, folder);
    ARRAY_PUSH(set->roots, root);
    indexBanks(set);
    return true;
}

void bankSetRemoveFolder(BankSet *set, const char *folder) {
    removeRoot(set, folder);
    indexBanks(set);
}

void bankSetRescan(BankSet *set) {
    for (int i = 0; i < set->roots.count; i++) {
        Error error;
        dropBanks(&set->roots.items[i]);
        if (!scanRoot(&set->roots.items[i], &error)) {
            logWarning("%s", error.text);
        }
    }
    indexBanks(set);
}

int bankSetCount(const BankSet *set) {
    return set->visible.count;
}

const Bank *bankSetAt(const BankSet *set, int index) {
    return set->visible.items[index];
}

const Bank *bankSetFind(const BankSet *set, const char *name) {
    return findIn(&set->visible, name);
}

void bankSetSuggest(const BankSet *set, Suggestion *suggestion) {
    for (int i = 0; i < set->visible.count; i++) {
        suggestionOffer(suggestion, set->visible.items[i]->name);
    }
}

static bool bankHolds(const Bank *bank, const char *path) {
    for (int i = 0; i < bank->paths.count; i++) {
        if (pathsAreSameFile(bank->paths.items[i], path)) {
            return true;
        }
    }
    return false;
}

bool bankSetHolds(const BankSet *set, const char *path) {
    if (access(path, F_OK) != 0) {
        return false;
    }
    for (int i = 0; i < set->visible.count; i++) {
        if (bankHolds(set->visible.items[i], path)) {
            return true;
        }
    }
    return false;
}
