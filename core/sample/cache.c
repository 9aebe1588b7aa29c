#include "core/sample/cache.h"

#include <sys/stat.h>
#include <uthash.h>

#include "core/base/array.h"
#include "core/base/clock.h"
#include "core/base/errand.h"
#include "core/base/hash.h"
#include "core/base/log.h"
#include "core/sample/decode.h"
#include "core/sample/hurry.h"

/* One version of one file. All zeros where there is no file. It is hashed, so it has no padding. */
typedef struct {
    uint64_t device, inode;
    int64_t bytes, seconds, nanoseconds;
} FileVersion;

typedef struct {
    FileVersion version;
    Sample *sample;
    uint64_t lastOpened;
    bool pinned;
    UT_hash_handle hh;
} Decoded;

typedef struct {
    char *path;
    FileVersion version;
    unsigned checkedIn; /* the generation in which the disk was last asked */
    char *failure;      /* why this version could not be read */
    bool warned;
    Foresight *preload;   /* of an Opened */
    unsigned preloadedIn; /* the generation in which that began */
    UT_hash_handle hh;
} KnownPath;

typedef struct {
    FileVersion version;
    Sample *sample;
    char *failure; /* if there is no sample */
} Opened;

struct SampleCache {
    bool offline;
    Decoded *decoded;
    KnownPath *paths;
    unsigned generation;
    int preloads; /* that are under way */
    uint64_t opens;
    size_t bytes; /* of every sample in `decoded` */
};

SampleCache *cacheCreate(bool offline) {
    SampleCache *cache = allocate(sizeof *cache);
    cache->offline = offline;
    cache->generation = 1;
    return cache;
}

static void dropDecoded(SampleCache *cache, Decoded *decoded) {
    HASH_DEL(cache->decoded, decoded);
    cache->bytes -= sampleBytes(decoded->sample);
    release(decoded->sample);
    free(decoded);
}

static void discardOpened(void *made) {
    Opened *opened = made;
    if (opened) {
        release(opened->sample);
        free(opened->failure);
        free(opened);
    }
}

/* Gives NULL unless it has got that far. */
static Opened *endPreload(SampleCache *cache, KnownPath *known) {
    if (!known->preload) {
        return NULL;
    }
    Opened *opened = foresightEnd(known->preload);
    known->preload = NULL;
    cache->preloads--;
    return opened;
}

void cacheDestroy(SampleCache *cache) {
    while (cache->decoded) {
        dropDecoded(cache, cache->decoded);
    }
    KnownPath *known = cache->paths;
    HASH_CLEAR(hh, cache->paths);
    while (known) {
        KnownPath *next = known->hh.next;
        discardOpened(endPreload(cache, known));
        free(known->path);
        free(known->failure);
        free(known);
        known = next;
    }
    free(cache);
}

static FileVersion versionOf(const char *path) {
    struct stat status;
    if (stat(path, &status) != 0) {
        return (FileVersion){0};
    }
    return (FileVersion){status.st_dev, status.st_ino, status.st_size, status.st_mtim.tv_sec,
                         status.st_mtim.tv_nsec};
}

static Decoded *findDecoded(const SampleCache *cache, const FileVersion *version) {
    Decoded *decoded = NULL;
    HASH_FIND(hh, cache->decoded, version, sizeof *version, decoded);
    return decoded;
}

static KnownPath *knownPath(SampleCache *cache, const char *path) {
    KnownPath *known = NULL;
    HASH_FIND_STR(cache->paths, path, known);
    if (!known) {
        known = allocate(sizeof *known);
        known->path = copyText(path);
        HASH_ADD_KEYPTR(hh, cache->paths, known->path, strlen(known->path), known);
    }
    return known;
}

/* A failure is forgotten even if the file looks the same, since its permissions may not be. */
static void noteVersion(SampleCache *cache, KnownPath *known, FileVersion version) {
    if (memcmp(&version, &known->version, sizeof version) != 0) {
        Decoded *stale = findDecoded(cache, &known->version);
        if (stale) {
            dropDecoded(cache, stale);
        }
        known->version = version;
        known->warned = false;
    }
    free(known->failure);
    known->failure = NULL;
    known->checkedIn = cache->generation;
}

/* It takes over the reference. */
static Decoded *addDecoded(SampleCache *cache, const KnownPath *known, Sample *sample) {
    Decoded *decoded = allocate(sizeof *decoded);
    decoded->version = known->version;
    decoded->sample = sample;
    HASH_ADD(hh, cache->decoded, version, sizeof decoded->version, decoded);
    cache->bytes += sampleBytes(sample);
    return decoded;
}

static bool isHurried(const SampleCache *cache) {
    return !cache->offline && inHurry();
}

static Decoded *decodeKnown(SampleCache *cache, KnownPath *known) {
    DecodeOptions options = {.offline = cache->offline};
    if (isHurried(cache)) {
        options.haste = hurryHasTime() ? HASTE_SOME : HASTE_UTMOST;
    }
    Error error;
    double began = monotonicSeconds();
    Sample *sample = decodeFile(known->path, options, &error);
    if (options.haste != HASTE_NONE) {
        hurrySpend(monotonicSeconds() - began);
    }
    if (!sample) {
        known->failure = copyText(error.text);
        return NULL;
    }
    return addDecoded(cache, known, sample);
}

static void reportFailure(KnownPath *known, Error *error) {
    if (error) {
        errorSet(error, "%s", known->failure);
    } else if (!known->warned) {
        logWarning("%s", known->failure);
        known->warned = true;
    }
}

/* [an errand] */
static void *openAhead(const char *path) {
    Error error;
    Opened *opened = allocate(sizeof *opened);
    opened->version = versionOf(path);
    opened->sample = decodeFile(path, (DecodeOptions){0}, &error);
    opened->failure = opened->sample ? NULL : copyText(error.text);
    return opened;
}

static void takeInPreload(SampleCache *cache, KnownPath *known) {
    Opened *opened = endPreload(cache, known);
    if (!opened) {
        return;
    }
    noteVersion(cache, known, opened->version);
    known->checkedIn = known->preloadedIn;
    if (opened->sample) {
        Decoded *decoded = findDecoded(cache, &known->version);
        decoded = decoded ? decoded : addDecoded(cache, known, retain(opened->sample));
        decoded->pinned = true;
    } else {
        known->failure = copyText(opened->failure);
        reportFailure(known, NULL);
    }
    discardOpened(opened);
}

Sample *cacheOpen(SampleCache *cache, const char *path, CacheRequest request, Error *error) {
    KnownPath *known = knownPath(cache, path);
    request.pins |= known->preload != NULL;
    takeInPreload(cache, known);
    bool trusted = request.trustsPath && known->checkedIn == cache->generation;
    Decoded *decoded = trusted ? findDecoded(cache, &known->version) : NULL;
    if (!decoded && !(trusted && known->failure)) {
        noteVersion(cache, known, versionOf(path));
        decoded = findDecoded(cache, &known->version);
        decoded = decoded ? decoded : decodeKnown(cache, known);
    }
    if (!decoded) {
        reportFailure(known, error);
        return NULL;
    }
    decoded->lastOpened = ++cache->opens;
    decoded->pinned |= request.pins;
    return retain(decoded->sample);
}

bool cachePreload(SampleCache *cache, const char *path) {
    KnownPath *known = knownPath(cache, path);
    bool trusted = known->checkedIn == cache->generation;
    if (!isHurried(cache) || findDecoded(cache, &known->version) || (trusted && known->failure)) {
        Sample *sample =
            cacheOpen(cache, path, (CacheRequest){.trustsPath = true, .pins = true}, NULL);
        release(sample);
        return sample != NULL;
    }
    if (!known->preload) {
        known->preload = foresightStart(path, openAhead, discardOpened);
        known->preloadedIn = cache->generation;
        cache->preloads++;
    }
    return true;
}

uint64_t cacheVersionDigest(SampleCache *cache, const char *path) {
    KnownPath *known = knownPath(cache, path);
    if (known->checkedIn != cache->generation) {
        noteVersion(cache, known, versionOf(path));
    }
    return hashBytes(0, &known->version, sizeof known->version);
}

void cacheDistrustPaths(SampleCache *cache) {
    cache->generation++;
}

bool cacheHasSeen(const SampleCache *cache, const char *path) {
    FileVersion wanted = versionOf(path);
    for (const KnownPath *known = cache->paths; known && wanted.inode; known = known->hh.next) {
        if (known->version.device == wanted.device && known->version.inode == wanted.inode) {
            return true;
        }
    }
    return false;
}

static int compareByAge(const void *a, const void *b) {
    uint64_t first = (*(Decoded *const *)a)->lastOpened;
    uint64_t second = (*(Decoded *const *)b)->lastOpened;
    return (first > second) - (first < second);
}

void cacheTrim(SampleCache *cache, size_t bytes) {
    for (KnownPath *known = cache->paths; known && cache->preloads > 0; known = known->hh.next) {
        if (known->preload && foresightIsReady(known->preload)) {
            takeInPreload(cache, known);
        }
    }
    if (cache->bytes <= bytes) {
        return;
    }
    ARRAY(Decoded *) idle = {0};
    size_t idleBytes = 0;
    for (Decoded *decoded = cache->decoded; decoded; decoded = decoded->hh.next) {
        if (!decoded->pinned && atomic_load(&decoded->sample->shared.references) == 1) {
            ARRAY_PUSH(idle, decoded);
            idleBytes += sampleBytes(decoded->sample);
        }
    }
    if (idleBytes > bytes) {
        qsort(idle.items, (size_t)idle.count, sizeof(Decoded *), compareByAge);
    }
    for (int i = 0; i < idle.count && idleBytes > bytes && cache->decoded; i++) {
        idleBytes -= sampleBytes(idle.items[i]->sample);
        dropDecoded(cache, idle.items[i]);
    }
    ARRAY_FREE(idle);
}
