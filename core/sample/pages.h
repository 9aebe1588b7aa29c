/* The pages of a stream that are in memory. Any number of threads may read them without a lock,
 * while one thread at a time replaces them. */
#pragma once

#include "core/sample/sample.h"

enum {
    PAGE_FRAMES = 8192,
    /* A cache grows to this freely, and beyond it only rather than drop a page that is in use. */
    PAGES_USUAL_BYTES = 16 << 20,
};

typedef struct {
    float *samples;       /* PAGE_FRAMES of each channel in turn */
    atomic_int readers;   /* it is not refilled while there are any */
    atomic_uint lastUsed; /* on the cache's clock */
    int page;             /* that it holds */
    int64_t keptUntil;    /* a count of kept pages, or 0 */
} PageSlot;

typedef struct {
    int channels;
    atomic_ushort *places; /* for each page of the file: absent, asked for, or its slot */
    PageSlot *slots;
    int slotCount;
    atomic_uint clock; /* ticks with each use, so that it runs with the music, offline too */
    int64_t keptCount;
} PageCache;

/* [control] */
void pagesInit(PageCache *cache, int channels, int pageCount);
void pagesFree(PageCache *cache);

/* [any] */
void pagesTick(PageCache *cache);

/* [any] Marks a page as in use, and gives whether it is there. */
bool pagesTouch(PageCache *cache, int page);

/* [any] True for the one caller who is to ask for an absent page. If it cannot, it withdraws. */
bool pagesMarkAsked(PageCache *cache, int page);
void pagesWithdrawAsk(PageCache *cache, int page);

/* [any] Copies a span that lies within one page, if that is there, to `offset` in each plane. */
bool pagesCopy(PageCache *cache, FrameSpan span, float *const *planes, int64_t offset);

/* [one at a time, not audio] Gives a slot that no reader can see, to be filled and published. */
PageSlot *pagesVacate(PageCache *cache);
void pagesPublish(PageCache *cache, PageSlot *slot, int page);

/* [the same] Frees the pages' memory for good. Readers find them absent. */
void pagesEmpty(PageCache *cache);

/* [the same] Spares a page that is there from being replaced, until many more have been kept. */
void pagesKeep(PageCache *cache, int page);
