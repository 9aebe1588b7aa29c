#include "core/sample/stream.h"

#include <string.h>

#include "core/base/log.h"
#include "core/base/memory.h"
#include "core/base/worker.h"
#include "core/sample/pages.h"

enum {
    MOST_REQUESTS = 2048, /* a power of two */
    MOST_PAGES_EXPECTED = 64,
    NO_REQUEST = -1,
};

/* The worker polls, since waking it would cost the audio thread a system call. */
static const double pollSeconds = 0.002;

struct Stream {
    int64_t frames;
    int pageCount;
    PageCache pages;

    /* A ring of page numbers. Askers take a turn and fill its cell if it is free. */
    atomic_int requests[MOST_REQUESTS];
    atomic_uint nextTurn;
    atomic_bool hasRequests;

    Worker *worker; /* NULL if its readers fetch */
    atomic_bool quitting, stalled;

    pthread_mutex_t fetching; /* guards the reader, the replacing of pages, and `warned` */
    SoundReader *reader;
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
    SoundInfo info = readerInfo(stream->reader);
    logWarning("'%s' is damaged near %.0f s; what cannot be read is silent", info.path,
               (double)frame / info.sampleRate);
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
    warnOfDamage(stream, got < wanted && !readerInfo(stream->reader).claimIsEstimate, first + got);
}

static void fetch(Stream *stream, int page, bool keeps) {
    pthread_mutex_lock(&stream->fetching);
    if (!pagesTouch(&stream->pages, page)) {
        PageSlot *slot = pagesVacate(&stream->pages);
        fill(stream, slot, page);
        pagesPublish(&stream->pages, slot, page);
    }
    if (keeps) {
        pagesKeep(&stream->pages, page);
    }
    pthread_mutex_unlock(&stream->fetching);
}

/* Once round the ring from the next turn, which is from the oldest request to the newest. */
static void serveRequests(void *context) {
    Stream *stream = context;
    if (stream->stalled || !atomic_exchange(&stream->hasRequests, false)) {
        return;
    }
    unsigned oldest = atomic_load(&stream->nextTurn);
    for (unsigned i = 0; i < MOST_REQUESTS && !stream->quitting; i++) {
        atomic_int *cell = &stream->requests[(oldest + i) % MOST_REQUESTS];
        if (atomic_load(cell) != NO_REQUEST) {
            fetch(stream, atomic_exchange(cell, NO_REQUEST), false);
        }
    }
}

Stream *streamCreate(SoundReader *reader, int64_t frames, bool offline) {
    Stream *stream = allocateForAudio(sizeof *stream);
    stream->frames = frames;
    stream->pageCount = pageOf(frames - 1) + 1;
    stream->reader = reader;
    pagesInit(&stream->pages, readerInfo(reader).channels, stream->pageCount);
    pthread_mutex_init(&stream->fetching, NULL);
    for (int i = 0; i < MOST_REQUESTS; i++) {
        atomic_init(&stream->requests[i], NO_REQUEST);
    }
    stream->worker = offline ? NULL : workerStart(serveRequests, stream, pollSeconds);
    return stream;
}

void streamDestroy(Stream *stream) {
    stream->quitting = true;
    workerStop(stream->worker);
    readerClose(stream->reader);
    pthread_mutex_destroy(&stream->fetching);
    pagesFree(&stream->pages);
    free(stream);
}

/* With the ring full the request is dropped, and made again by the next block. */
static void request(Stream *stream, int page) {
    if (!pagesMarkAsked(&stream->pages, page)) {
        return;
    }
    unsigned turn = atomic_fetch_add(&stream->nextTurn, 1);
    int vacant = NO_REQUEST;
    if (!atomic_compare_exchange_strong(&stream->requests[turn % MOST_REQUESTS], &vacant, page)) {
        pagesWithdrawAsk(&stream->pages, page);
    }
    atomic_store(&stream->hasRequests, true);
}

static bool want(Stream *stream, int page) {
    if (page < 0 || page >= stream->pageCount || pagesTouch(&stream->pages, page) ||
        !stream->worker) {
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
    return copy(stream, span, planes, offset, !stream->worker);
}

void streamFetch(Stream *stream, FrameSpan span, float *const *planes, int64_t offset) {
    copy(stream, span, planes, offset, true);
}

void streamWarm(Stream *stream, FrameSpan span) {
    for (int page = pageOf(span.first); page <= lastPageOf(span) && stream->worker; page++) {
        fetch(stream, page, true);
    }
}

void streamStall(Stream *stream, bool stalled) {
    stream->stalled = stalled;
}
