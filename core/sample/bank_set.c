#include "core/sample/bank_set.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/base/log.h"
#include "core/base/path.h"
#include "core/sample/hurry.h"

typedef ARRAY(Bank *) BankList;

typedef struct {
    char *path;
    BankList banks; /* sorted by name; a subfolder's may turn out to be empty */
} Root;

struct BankSet {
    Shared shared;
    ARRAY(Root) roots; /* oldest first */
    BankList *visible; /* sorted by name, and filled when it is first needed */
};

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

/* It follows the files of a subfolder of its name, so as not to change their numbers. */
static void addLooseFile(Root *root, const FolderEntry *file) {
    char *name = formatText("%.*s", (int)(pathExtension(file->name) - file->name) - 1, file->name);
    Bank *bank = findIn(&root->banks, name);
    if (!bank) {
        bank = bankCreate(name);
        insertSorted(&root->banks, bank);
    }
    bankHasFiles(bank);
    bankAddFile(bank, root->path, file);
    free(name);
}

static bool scanRoot(Root *root, Error *error) {
    FolderListing listing;
    if (!folderList(root->path, &listing, error)) {
        return false;
    }
    for (int i = 0; i < listing.count; i++) {
        if (listing.items[i].isFolder) {
            insertSorted(&root->banks,
                         bankOfSubfolder(root->path, listing.items[i].name, !inHurry()));
        }
    }
    for (int i = 0; i < listing.count; i++) {
        if (isAudioFile(&listing.items[i])) {
            addLooseFile(root, &listing.items[i]);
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

static const BankList *visibleBanks(const BankSet *set) {
    if (set->visible->count > 0) {
        return set->visible;
    }
    for (int r = set->roots.count - 1; r >= 0; r--) {
        const BankList *banks = &set->roots.items[r].banks;
        for (int i = 0; i < banks->count; i++) {
            if (!findIn(set->visible, banks->items[i]->name) && bankHasFiles(banks->items[i])) {
                insertSorted(set->visible, banks->items[i]);
            }
        }
    }
    return set->visible;
}

static void destroySet(void *object) {
    BankSet *set = object;
    for (int i = 0; i < set->roots.count; i++) {
        freeRoot(&set->roots.items[i]);
    }
    ARRAY_FREE(set->roots);
    ARRAY_FREE(*set->visible);
    free(set->visible);
}

BankSet *bankSetCreate(void) {
    BankSet *set = sharedCreate(sizeof *set, destroySet);
    set->visible = allocate(sizeof *set->visible);
    return set;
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

static bool hasSounds(const Root *root) {
    for (int i = 0; i < root->banks.count; i++) {
        if (bankHasFiles(root->banks.items[i])) {
            return true;
        }
    }
    return false;
}

static bool hasSubfolder(const char *folder) {
    FolderListing listing;
    Error ignored;
    bool found = false;
    folderList(folder, &listing, &ignored);
    for (int i = 0; i < listing.count; i++) {
        found |= listing.items[i].isFolder;
    }
    folderListingFree(&listing);
    return found;
}

static void warnIfBanksLieDeeper(const Root *root) {
    if (hasSounds(root)) {
        return;
    }
    for (int i = 0; i < root->banks.count; i++) {
        const char *folder = root->banks.items[i]->folder;
        if (hasSubfolder(folder)) {
            logWarning("'%s' has no banks, since only the folders directly in it are searched; "
                       "try adding '%s'",
                       root->path, folder);
            return;
        }
    }
}

/* For the caller to free: why a folder of audio files does not give a bank of its own name. It is
 * NULL unless `name` is that name. */
static char *explainAddedBank(const Root *root, const char *name) {
    char *real = realpath(root->path, NULL);
    bool hasLooseFiles = false;
    for (int i = 0; i < root->banks.count; i++) {
        hasLooseFiles |= !root->banks.items[i]->folder;
    }
    char *reason = NULL;
    if (real && hasLooseFiles && strcmp(strrchr(real, '/') + 1, name) == 0 &&
        !findIn(&root->banks, name)) {
        char *parent = pathFolder(real);
        reason = formatText("each file in '%s' is a sound of its own name: to have that folder as "
                            "the bank '%s', add its parent, '%s'",
                            real, name, parent);
        free(parent);
    }
    free(real);
    return reason;
}

/* Its name would go on playing the older bank, so that no mistake would ever show. */
static void warnIfMeantToHide(const BankSet *set, const Root *root) {
    char *real = realpath(root->path, NULL);
    const char *name = real ? strrchr(real, '/') + 1 : "";
    char *reason = bankSetFind(set, name) ? explainAddedBank(root, name) : NULL;
    if (reason) {
        logWarning("%s", reason);
    }
    free(reason);
    free(real);
}

bool bankSetAddFolder(BankSet *set, const char *folder, Error *error) {
    Root root = {.path = copyText(folder)};
    if (!scanRoot(&root, error)) {
        freeRoot(&root);
        return false;
    }
    removeRoot(set, folder);
    warnIfBanksLieDeeper(&root);
    warnIfMeantToHide(set, &root);
    ARRAY_PUSH(set->roots, root);
    set->visible->count = 0;
    return true;
}

void bankSetRemoveFolder(BankSet *set, const char *folder) {
    removeRoot(set, folder);
    set->visible->count = 0;
}

void bankSetRescan(BankSet *set) {
    for (int i = 0; i < set->roots.count; i++) {
        Error error;
        dropBanks(&set->roots.items[i]);
        if (!scanRoot(&set->roots.items[i], &error)) {
            logWarning("%s", error.text);
        }
    }
    set->visible->count = 0;
}

int bankSetCount(const BankSet *set) {
    return visibleBanks(set)->count;
}

const Bank *bankSetAt(const BankSet *set, int index) {
    return visibleBanks(set)->items[index];
}

const Bank *bankSetFind(const BankSet *set, const char *name) {
    for (int r = set->roots.count - 1; r >= 0; r--) {
        Bank *bank = findIn(&set->roots.items[r].banks, name);
        if (bank && bankHasFiles(bank)) {
            return bank;
        }
    }
    return NULL;
}

static bool couldNameBank(const char *name) {
    return name[0] != '\0' && name[0] != '.' && !strchr(name, '/');
}

/* For the caller to free; NULL unless a subfolder has a folder of that name. */
static char *explainDeeperBank(const Root *root, const char *name) {
    char *reason = NULL;
    for (int i = 0; i < root->banks.count && !reason; i++) {
        const Bank *bank = root->banks.items[i];
        if (!bank->folder || bank->listing) {
            continue;
        }
        char *deeper = formatText("%s/%s/", bank->folder, name);
        if (access(deeper, F_OK) == 0) {
            reason =
                formatText("its folder lies a level too deep to be a bank: add '%s'", bank->folder);
        }
        free(deeper);
    }
    return reason;
}

void bankSetSuggest(const BankSet *set, Suggestion *suggestion) {
    for (int r = 0; r < set->roots.count; r++) {
        const Root *root = &set->roots.items[r];
        for (int i = 0; i < root->banks.count; i++) {
            Bank *bank = root->banks.items[i];
            if ((bank->listing && !foresightIsReady(bank->listing)) || bankHasFiles(bank)) {
                suggestionOffer(suggestion, bank->name);
            }
        }
        char *reason = explainAddedBank(root, suggestion->wrong);
        if (!reason && couldNameBank(suggestion->wrong)) {
            reason = explainDeeperBank(root, suggestion->wrong);
        }
        if (reason) {
            suggestionExplain(suggestion, reason);
        }
        free(reason);
    }
}

bool bankSetHolds(const BankSet *set, const char *path) {
    struct stat status;
    char *real = realpath(path, NULL);
    bool exists = real && stat(real, &status) == 0;
    bool held = false;
    for (int i = 0; exists && !held && i < bankSetCount(set); i++) {
        held = bankHolds(bankSetAt(set, i), real, status.st_ino);
    }
    free(real);
    return held;
}
