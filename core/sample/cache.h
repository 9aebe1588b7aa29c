/* Keeps decoded files, so that each is decoded once under whatever path. All [control]. */
#pragma once

#include "core/base/error.h"
#include "core/sample/sample.h"

typedef struct SampleCache SampleCache;

typedef struct {
    bool trustsPath; /* asks the disk nothing about a path seen since cacheDistrustPaths() */
    bool pins;       /* keeps the sample through cacheTrim() */
} CacheRequest;

SampleCache *cacheCreate(bool offline);
void cacheDestroy(SampleCache *cache);

/* A new reference, or NULL. Without an `error` the failure is a warning, given once. */
Sample *cacheOpen(SampleCache *cache, const char *path, CacheRequest request, Error *error);

/* Opens and pins a file; in a hurry, as an errand. Gives false if it is known to be unreadable. */
bool cachePreload(SampleCache *cache, const char *path);

/* A digest of the version of a file that a request which trusts the path would be given. */
uint64_t cacheVersionDigest(SampleCache *cache, const char *path);

void cacheDistrustPaths(SampleCache *cache);

/* Whether `path` is a file that has been asked for, under any name. */
bool cacheHasSeen(const SampleCache *cache, const char *path);

/* Drops the least recently opened samples that nobody holds, until the rest fit in `bytes`. */
void cacheTrim(SampleCache *cache, size_t bytes);
