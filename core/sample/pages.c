#include "core/sample/pages.h"

#include <sched.h>
#include <string.h>

#include "core/base/memory.h"

enum { PLACE_ABSENT, PLACE_ASKED, PLACE_FIRST_SLOT };

enum {
    KEPT_BYTES = 24 << 20,
    MOST_BYTES = 96 << 20,
    IN_USE_TICKS = 8192, /* more than all the voices on a file make in a block */
};

static size_t pageBytes(const PageCache *cache) {
    return (size_t)cache->channels * PAGE_FRAMES * sizeof(float);
}

static int slotsIn(const PageCache *cache, size_t bytes) {
    return (int)(bytes / pageBytes(cache));
}

void pagesInit(PageCache *cache, int channels, int pageCount) {
    cache->channels = channels;
    cache->places = allocateForAudio((size_t)pageCount * sizeof *cache->places);
    int mostSlots = minInt(pageCount, slotsIn(cache, MOST_BYTES));
    cache->slots = allocateForAudio((size_t)mostSlots * sizeof *cache->slots);
}

void pagesFree(PageCache *cache) {
    pagesEmpty(cache);
    free(cache->slots);
    free(cache->places);
}

static unsigned now(const PageCache *cache) {
    return atomic_load_explicit(&cache->clock, memory_order_relaxed);
}

/* A tick lost to another thread does no harm. */
void pagesTick(PageCache *cache) {
    atomic_store_explicit(&cache->clock, now(cache) + 1, memory_order_relaxed);
}

static PageSlot *slotOf(const PageCache *cache, int page) {
    int place = atomic_load(&cache->places[page]);
    return place < PLACE_FIRST_SLOT ? NULL : &cache->slots[place - PLACE_FIRST_SLOT];
}

bool pagesTouch(PageCache *cache, int page) {
    PageSlot *slot = slotOf(cache, page);
    if (slot) {
        atomic_store_explicit(&slot->lastUsed, now(cache), memory_order_relaxed);
    }
    return slot != NULL;
}

static bool changePlace(PageCache *cache, int page, unsigned short from, unsigned short to) {
    return atomic_compare_exchange_strong(&cache->places[page], &from, to);
}

bool pagesMarkAsked(PageCache *cache, int page) {
    return changePlace(cache, page, PLACE_ABSENT, PLACE_ASKED);
}

void pagesWithdrawAsk(PageCache *cache, int page) {
    changePlace(cache, page, PLACE_ASKED, PLACE_ABSENT);
}

/* A reader counts itself in and then looks again; unlist() takes a slot off and then looks at
 * the count. So at least one of them sees the other. */
bool pagesCopy(PageCache *cache, FrameSpan span, float *const *planes, int64_t offset) {
    int page = (int)(span.first / PAGE_FRAMES);
    PageSlot *slot = slotOf(cache, page);
    if (!slot) {
        return false;
    }
    atomic_fetch_add(&slot->readers, 1);
    bool stillThere = slotOf(cache, page) == slot;
    for (int c = 0; c < cache->channels && stillThere; c++) {
        const float *from = slot->samples + (size_t)c * PAGE_FRAMES + span.first % PAGE_FRAMES;
        memcpy(planes[c] + offset, from, (size_t)span.count * sizeof(float));
    }
    atomic_fetch_sub(&slot->readers, 1);
    return stillThere;
}

static unsigned ageOf(const PageCache *cache, const PageSlot *slot) {
    unsigned lastUsed = atomic_load(&slot->lastUsed);
    unsigned age = now(cache) - lastUsed;
    return age > -(unsigned)IN_USE_TICKS ? 0 : age; /* a lost tick can set the clock back */
}

static PageSlot *oldestSlot(const PageCache *cache) {
    PageSlot *oldest = NULL;
    unsigned oldestAge = 0;
    for (int i = 0; i < cache->slotCount; i++) {
        PageSlot *slot = &cache->slots[i];
        unsigned age = ageOf(cache, slot);
        if (slot->keptUntil <= cache->keptCount && (!oldest || age > oldestAge)) {
            oldest = slot;
            oldestAge = age;
        }
    }
    return oldest;
}

static bool shouldGrow(const PageCache *cache, const PageSlot *oldest) {
    return cache->slotCount < slotsIn(cache, PAGES_USUAL_BYTES) ||
           (cache->slotCount < slotsIn(cache, MOST_BYTES) && ageOf(cache, oldest) < IN_USE_TICKS);
}

static void unlist(PageCache *cache, const PageSlot *slot) {
    atomic_store(&cache->places[slot->page], PLACE_ABSENT);
    while (atomic_load(&slot->readers) > 0) {
        sched_yield();
    }
}

void pagesEmpty(PageCache *cache) {
    for (; cache->slotCount > 0; cache->slotCount--) {
        PageSlot *slot = &cache->slots[cache->slotCount - 1];
        unlist(cache, slot);
        free(slot->samples);
    }
}

PageSlot *pagesVacate(PageCache *cache) {
    PageSlot *slot = oldestSlot(cache);
    if (!slot || shouldGrow(cache, slot)) {
        slot = &cache->slots[cache->slotCount++];
        slot->samples = allocateForAudio(pageBytes(cache));
        return slot;
    }
    unlist(cache, slot);
    return slot;
}

void pagesPublish(PageCache *cache, PageSlot *slot, int page) {
    slot->page = page;
    atomic_store(&slot->lastUsed, now(cache));
    atomic_store(&cache->places[page], (unsigned short)(PLACE_FIRST_SLOT + (slot - cache->slots)));
}

/* Keeping a page again counts only once it is half way out, or one cue warmed over and over would
 * push out all the others. */
void pagesKeep(PageCache *cache, int page) {
    PageSlot *slot = slotOf(cache, page);
    int mostKept = slotsIn(cache, KEPT_BYTES);
    if (slot->keptUntil - cache->keptCount < mostKept / 2) {
        slot->keptUntil = ++cache->keptCount + mostKept;
    }
}
