#include "core/sample/library.h"

#include <errno.h>
#include <limits.h>
#include <string.h>
#include <unistd.h>

#include "core/base/path.h"
#include "core/sample/cache.h"
#include "core/sample/folder.h"
#include "core/sample/hurry.h"

/* What samples that nobody holds may take before the oldest go. */
static const size_t idleBytes = (size_t)256 << 20;

struct SoundLibrary {
    char *base;
    SampleCache *cache;
    BankSet *banks;
    ARRAY(BankSet *) ownSets; /* of players, for libraryUses() */
    bool hurries;
};

SoundLibrary *libraryCreate(bool offline) {
    SoundLibrary *library = allocate(sizeof *library);
    library->base = copyText(".");
    library->cache = cacheCreate(offline);
    library->banks = bankSetCreate();
    return library;
}

void libraryDestroy(SoundLibrary *library) {
    if (!library) {
        return;
    }
    for (int i = 0; i < library->ownSets.count; i++) {
        release(library->ownSets.items[i]);
    }
    ARRAY_FREE(library->ownSets);
    release(library->banks);
    cacheDestroy(library->cache);
    if (library->hurries) {
        hurryEnd();
    }
    free(library->base);
    free(library);
}

void libraryHurry(SoundLibrary *library) {
    if (!library->hurries) {
        library->hurries = true;
        hurryBegin();
    }
}

bool libraryHurries(const SoundLibrary *library) {
    return library->hurries;
}

void librarySetBase(SoundLibrary *library, const char *folder) {
    char *base = copyText(folder);
    free(library->base);
    library->base = base;
}

static bool isMissing(const char *path) {
    return access(path, F_OK) != 0 && errno == ENOENT;
}

/* Offers the files, or the folders, that lie where `path` would. */
static void suggestNeighbours(const char *path, bool folders, Suggestion *suggestion) {
    char *parent = pathFolder(path);
    FolderListing listing;
    Error ignored;
    if (folderList(parent, &listing, &ignored)) {
        for (int i = 0; i < listing.count; i++) {
            if (listing.items[i].isFolder == folders) {
                suggestionOffer(suggestion, listing.items[i].name);
            }
        }
        folderListingFree(&listing);
    }
    free(parent);
}

static const char *lastPart(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

/* The caller's to free; NULL if there is no such folder. */
static char *resolveFolder(SoundLibrary *library, const char *folder, Error *error) {
    char *path = pathResolve(library->base, folder);
    if (isMissing(path)) {
        Suggestion suggestion = {.wrong = lastPart(path)};
        suggestNeighbours(path, true, &suggestion);
        errorSet(error, "no such folder '%s'%s", path, suggestionHint(&suggestion));
        free(path);
        return NULL;
    }
    cacheDistrustPaths(library->cache);
    return path;
}

static bool addFolderTo(BankSet *set, SoundLibrary *library, const char *folder, Error *error) {
    char *path = resolveFolder(library, folder, error);
    bool added = path && bankSetAddFolder(set, path, error);
    free(path);
    return added;
}

bool libraryAddFolder(SoundLibrary *library, const char *folder, Error *error) {
    return addFolderTo(library->banks, library, folder, error);
}

void libraryRemoveFolder(SoundLibrary *library, const char *folder) {
    char *path = pathResolve(library->base, folder);
    bankSetRemoveFolder(library->banks, path);
    free(path);
}

static void dropUnusedOwnSets(SoundLibrary *library) {
    for (int i = library->ownSets.count - 1; i >= 0; i--) {
        Shared *set = (Shared *)library->ownSets.items[i];
        if (atomic_load(&set->references) == 1) {
            release(set);
            library->ownSets.items[i] = library->ownSets.items[--library->ownSets.count];
        }
    }
}

BankSet *libraryScanOwn(SoundLibrary *library, const char *const *folders, int count,
                        Error *error) {
    BankSet *set = bankSetCreate();
    for (int i = 0; i < count; i++) {
        if (!addFolderTo(set, library, folders[i], error)) {
            release(set);
            return NULL;
        }
    }
    dropUnusedOwnSets(library);
    ARRAY_PUSH(library->ownSets, retain(set));
    return set;
}

Bank *libraryListFolder(SoundLibrary *library, const char *folder, Error *error) {
    char *path = resolveFolder(library, folder, error);
    Bank *bank = path ? bankOfFolder(path, error) : NULL;
    free(path);
    return bank;
}

void libraryRescan(SoundLibrary *library, BankSet *own) {
    bankSetRescan(library->banks);
    if (own) {
        bankSetRescan(own);
    }
    cacheDistrustPaths(library->cache);
}

const BankSet *libraryBanks(const SoundLibrary *library) {
    return library->banks;
}

const Bank *libraryFindBank(const SoundLibrary *library, const BankSet *own, const char *name) {
    const Bank *bank = own ? bankSetFind(own, name) : NULL;
    return bank ? bank : bankSetFind(library->banks, name);
}

void librarySuggest(const SoundLibrary *library, const BankSet *own, Suggestion *suggestion) {
    bankSetSuggest(library->banks, suggestion);
    if (own) {
        bankSetSuggest(own, suggestion);
    }
}

Sample *libraryOpenListed(SoundLibrary *library, const char *path) {
    return cacheOpen(library->cache, path, (CacheRequest){.trustsPath = true}, NULL);
}

Sample *libraryOpenInBank(SoundLibrary *library, const Bank *bank, int n) {
    return libraryOpenListed(library, bankPath(bank, n));
}

uint64_t libraryDigestListed(SoundLibrary *library, const char *path) {
    return cacheVersionDigest(library->cache, path);
}

bool libraryHasTime(const SoundLibrary *library) {
    return !library->hurries || hurryHasTime();
}

int libraryPreload(SoundLibrary *library, const Bank *bank) {
    int readable = 0;
    for (int i = 0; i < bank->paths.count; i++) {
        readable += cachePreload(library->cache, bank->paths.items[i]);
    }
    return readable;
}

typedef struct {
    char bank[NAME_MAX + 1]; /* empty if the text cannot be a sound's name */
    int n;
} SoundName;

/* Splits "bd:3". */
static SoundName parseSoundName(const char *text) {
    SoundName sound = {0};
    size_t length = strlen(text);
    const char *colon = strrchr(text, ':');
    if (colon && colon[1]) {
        char *end = NULL;
        long n = strtol(colon + 1, &end, 10);
        if (*end == '\0' && n >= INT_MIN && n <= INT_MAX) {
            sound.n = (int)n;
            length = (size_t)(colon - text);
        }
    }
    if (length < sizeof sound.bank && !strchr(text, '/')) {
        memcpy(sound.bank, text, length);
    }
    return sound;
}

static void explainMissing(const SoundLibrary *library, const char *name, const char *path,
                           Error *error) {
    SoundName sound = parseSoundName(name);
    bool mayBeSound = sound.bank[0] != '\0';
    Suggestion suggestion = {.wrong = mayBeSound ? sound.bank : lastPart(path)};
    suggestNeighbours(path, false, &suggestion);
    if (mayBeSound) {
        librarySuggest(library, NULL, &suggestion);
    }
    if (mayBeSound && !*pathExtension(name)) {
        errorSet(error, "no such sound or file '%s'%s", name, suggestionHint(&suggestion));
    } else {
        errorSet(error, "no such file '%s'%s", path, suggestionHint(&suggestion));
    }
}

Sample *libraryOpen(SoundLibrary *library, const char *name, Error *error) {
    SoundName sound = parseSoundName(name);
    const Bank *bank = bankSetFind(library->banks, sound.bank);
    if (bank) {
        CacheRequest request = {.trustsPath = true};
        return cacheOpen(library->cache, bankPath(bank, sound.n), request, error);
    }
    char *path = pathResolve(library->base, name);
    Sample *sample = NULL;
    if (isMissing(path)) {
        explainMissing(library, name, path, error);
    } else {
        sample = cacheOpen(library->cache, path, (CacheRequest){0}, error);
    }
    free(path);
    return sample;
}

bool libraryUses(const SoundLibrary *library, const char *path) {
    for (int i = 0; i < library->ownSets.count; i++) {
        if (bankSetHolds(library->ownSets.items[i], path)) {
            return true;
        }
    }
    return cacheHasSeen(library->cache, path) || bankSetHolds(library->banks, path);
}

void libraryTrim(SoundLibrary *library) {
    dropUnusedOwnSets(library);
    cacheTrim(library->cache, idleBytes);
}
