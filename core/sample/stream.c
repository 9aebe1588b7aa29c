#include "core/sample/stream.h"

#include <pthread.h>
#include <string.h>

#include "core/base/errand.h"
#include "core/base/log.h"
#include "core/base/memory.h"
#include "core/sample/pages.h"

enum {
    MOST_REQUESTS = 2048, /* a power of two */
    MOST_PAGES_EXPECTED = 64,
    NO_REQUEST = -1,
    TO_BE_KEPT = 1 << 30, /* added to a page's number in a request */
};

struct Stream {
    StreamKind kind;
    atomic_int holders; /* its sample and its errand */
    int64_t frames;
    int pageCount;
    PageCache pages;

    /* A ring of page numbers. Askers take a turn and fill its cell if it is free. */
    atomic_int requests[MOST_REQUESTS];
    atomic_uint nextTurn;
    atomic_bool hasRequests;

    atomic_bool retired, stalled, wasLate;
    bool namedAsLate;

    pthread_mutex_t fetching; /* guards the reader, the replacing of pages, and `warned` */
    SoundReader *reader;      /* NULL once it has retired */
    bool warned;
};

static int pageOf(int64_t frame) {
    return (int)(frame / PAGE_FRAMES);
}

static int lastPageOf(FrameSpan span) {
    return pageOf(span.first + span.count - 1);
}

static void warnOfDamage(Stream *stream, bool fellShort, int64_t frame) {
    if (stream->warned || (!fellShort && readerZeroedSamples(stream->reader) == 0)) {
        return;
    }
    stream->warned = true;
    readerWarnOfDamage(stream->reader, frame);
}

static void fill(Stream *stream, PageSlot *slot, int page) {
    int64_t first = (int64_t)page * PAGE_FRAMES;
    int64_t wanted = stream->frames - first < PAGE_FRAMES ? stream->frames - first : PAGE_FRAMES;
    float *planes[MAX_CHANNELS];
    for (int c = 0; c < stream->pages.channels; c++) {
        planes[c] = slot->samples + (size_t)c * PAGE_FRAMES;
    }
    int64_t got = readerRead(stream->reader, first, wanted, planes);
    for (int c = 0; c < stream->pages.channels; c++) {
        memset(planes[c] + got, 0, (size_t)(PAGE_FRAMES - got) * sizeof(float));
    }
    warnOfDamage(stream, got < wanted, first + got);
}

static void fetch(Stream *stream, int page, bool keeps) {
    pthread_mutex_lock(&stream->fetching);
    if (stream->reader && !pagesTouch(&stream->pages, page)) {
        PageSlot *slot = pagesVacate(&stream->pages);
        fill(stream, slot, page);
        pagesPublish(&stream->pages, slot, page);
    }
    if (stream->reader && keeps) {
        pagesKeep(&stream->pages, page);
    }
    pthread_mutex_unlock(&stream->fetching);
}

/* Once round the ring from the next turn, which is from the oldest request to the newest. */
static void serveRequests(Stream *stream) {
    if (stream->stalled || !atomic_exchange(&stream->hasRequests, false)) {
        return;
    }
    unsigned oldest = atomic_load(&stream->nextTurn);
    for (unsigned i = 0; i < MOST_REQUESTS && !stream->retired; i++) {
        atomic_int *cell = &stream->requests[(oldest + i) % MOST_REQUESTS];
        if (atomic_load(cell) != NO_REQUEST) {
            int request = atomic_exchange(cell, NO_REQUEST);
            fetch(stream, request & ~TO_BE_KEPT, request & TO_BE_KEPT);
        }
    }
}

static void closeFile(Stream *stream) {
    pthread_mutex_lock(&stream->fetching);
    readerClose(stream->reader);
    stream->reader = NULL;
    pagesEmpty(&stream->pages);
    pthread_mutex_unlock(&stream->fetching);
}

static void letGo(Stream *stream) {
    if (atomic_fetch_sub(&stream->holders, 1) == 1) {
        pthread_mutex_destroy(&stream->fetching);
        pagesFree(&stream->pages);
        free(stream);
    }
}

static bool attend(void *context) {
    Stream *stream = context;
    bool retired = stream->retired;
    if (stream->wasLate && !stream->namedAsLate) {
        stream->namedAsLate = true;
        logWarning("'%s' came late from the disk; it fades in where it should be by now",
                   readerInfo(stream->reader).path);
    }
    if (retired) {
        closeFile(stream);
        letGo(stream);
    } else {
        serveRequests(stream);
    }
    return !retired;
}

Stream *streamCreate(SoundReader *reader, int64_t frames, StreamKind kind) {
    Stream *stream = allocateForAudio(sizeof *stream);
    stream->kind = kind;
    stream->holders = kind == STREAM_OFFLINE ? 1 : 2;
    stream->warned = kind == STREAM_STOPGAP;
    stream->frames = frames;
    stream->pageCount = pageOf(frames - 1) + 1;
    stream->reader = reader;
    pagesInit(&stream->pages, readerInfo(reader).channels, stream->pageCount);
    pthread_mutex_init(&stream->fetching, NULL);
    for (int i = 0; i < MOST_REQUESTS; i++) {
        atomic_init(&stream->requests[i], NO_REQUEST);
    }
    if (kind != STREAM_OFFLINE) {
        errandWatch(attend, stream);
    }
    return stream;
}

void streamRetire(Stream *stream) {
    stream->retired = true;
}

void streamDestroy(Stream *stream) {
    if (stream->kind == STREAM_OFFLINE) {
        closeFile(stream);
    }
    streamRetire(stream);
    letGo(stream);
}

/* Gives false if the ring is full. */
static bool post(Stream *stream, int request) {
    unsigned turn = atomic_fetch_add(&stream->nextTurn, 1);
    int vacant = NO_REQUEST;
    bool posted =
        atomic_compare_exchange_strong(&stream->requests[turn % MOST_REQUESTS], &vacant, request);
    atomic_store(&stream->hasRequests, true);
    return posted;
}

/* A request that is dropped is made again by the next block. */
static void request(Stream *stream, int page) {
    if (pagesMarkAsked(&stream->pages, page) && !post(stream, page)) {
        pagesWithdrawAsk(&stream->pages, page);
    }
}

static bool want(Stream *stream, int page) {
    if (page < 0 || page >= stream->pageCount || pagesTouch(&stream->pages, page) ||
        stream->kind == STREAM_OFFLINE) {
        return true;
    }
    request(stream, page);
    return false;
}

/* The pages on both sides are fetched too, since a playhead can turn round. */
bool streamExpect(Stream *stream, FrameSpan span) {
    int first = pageOf(span.first);
    int last = minInt(lastPageOf(span), first + MOST_PAGES_EXPECTED - 1);
    bool there = true;
    pagesTick(&stream->pages);
    for (int page = first; page <= last; page++) {
        there &= want(stream, page);
    }
    want(stream, last + 1);
    want(stream, first - 1);
    return there;
}

static bool copy(Stream *stream, FrameSpan span, float *const *planes, int64_t offset, bool waits) {
    for (int64_t done = 0; done < span.count;) {
        int64_t first = span.first + done;
        int64_t leftInPage = PAGE_FRAMES - first % PAGE_FRAMES;
        FrameSpan part = {first, span.count - done < leftInPage ? span.count - done : leftInPage};
        if (pagesCopy(&stream->pages, part, planes, offset + done)) {
            done += part.count;
        } else if (!waits) {
            return false;
        } else {
            fetch(stream, pageOf(first), false);
        }
    }
    return true;
}

bool streamRead(Stream *stream, FrameSpan span, float *const *planes, int64_t offset) {
    streamExpect(stream, span);
    return copy(stream, span, planes, offset, stream->kind == STREAM_OFFLINE);
}

void streamFetch(Stream *stream, FrameSpan span, float *const *planes, int64_t offset) {
    copy(stream, span, planes, offset, true);
}

void streamNoteLate(Stream *stream) {
    atomic_store_explicit(&stream->wasLate, true, memory_order_relaxed);
}

void streamWarmNow(Stream *stream, FrameSpan span) {
    if (stream->kind == STREAM_OFFLINE) {
        return;
    }
    for (int page = pageOf(span.first); page <= lastPageOf(span); page++) {
        fetch(stream, page, true);
    }
}

void streamWarmSoon(Stream *stream, FrameSpan span) {
    if (stream->kind == STREAM_OFFLINE) {
        return;
    }
    for (int page = pageOf(span.first); page <= lastPageOf(span); page++) {
        post(stream, page | TO_BE_KEPT);
    }
    errandsWake();
}

void streamStall(Stream *stream, bool stalled) {
    stream->stalled = stalled;
}
