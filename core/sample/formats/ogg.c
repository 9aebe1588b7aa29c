#include "core/sample/formats/ogg.h"

#include "core/base/memory.h"

enum {
    FLAGS_AT = 5,
    FIRST_PAGE = 2,
    LAST_PAGE = 4,
    FIELD_BYTES = 4,
    SERIAL_AT = 14,
    NUMBER_AT = 18,
    SEGMENT_COUNT_AT = 26,
    HEADER_BYTES = 27,
    LONGEST_PAGE = 65307,
    WINDOW_BYTES = 2 * LONGEST_PAGE,
};

typedef struct {
    int64_t end; /* 0 if there is no page */
    int64_t number, longestNearby;
    uint64_t serial;
    bool isLast, beginsNearby; /* the latter, of a stream that does not begin the file */
} Page;

/* The size of the page that starts here, or 0 unless there is a whole one. */
static int64_t wholePageBytes(const uint8_t *page, int64_t available) {
    if (available < HEADER_BYTES || !startsWith(page, "OggS") || page[MAGIC_BYTES] != 0) {
        return 0;
    }
    int segments = page[SEGMENT_COUNT_AT];
    int64_t size = HEADER_BYTES + segments;
    for (int i = 0; i < segments && size <= available; i++) {
        size += page[HEADER_BYTES + i];
    }
    return size <= available ? size : 0;
}

static Page lastPageOf(FileView *view) {
    uint8_t *window = allocate(WINDOW_BYTES);
    Page page = {0};
    for (int64_t end = view->length; end > 0 && page.end == 0; end -= LONGEST_PAGE) {
        int64_t from = end > WINDOW_BYTES ? end - WINDOW_BYTES : 0;
        int64_t count = fileViewRead(view, from, window, end - from);
        for (int64_t at = count - 1; at >= 0; at--) {
            const uint8_t *header = window + at;
            int64_t size = wholePageBytes(header, count - at);
            if (size > 0 && page.end == 0) {
                page.end = from + at + size;
                page.number = (int64_t)numberIn(header + NUMBER_AT, FIELD_BYTES, LOW_BYTE_FIRST);
                page.serial = numberIn(header + SERIAL_AT, FIELD_BYTES, LOW_BYTE_FIRST);
                page.isLast = header[FLAGS_AT] & LAST_PAGE;
            }
            page.beginsNearby |= size > 0 && from + at > 0 && header[FLAGS_AT] & FIRST_PAGE;
            page.longestNearby = size > page.longestNearby ? size : page.longestNearby;
        }
    }
    free(window);
    return page;
}

typedef struct {
    int64_t end;  /* of its last whole page */
    int64_t next; /* where another begins, or 0 */
} LinkBounds;

/* Half a page would take the start of the next stream for its own end. */
static int64_t surePageBytes(const uint8_t *page, int64_t available) {
    int64_t size = wholePageBytes(page, available);
    bool isSure = size > 0 && (page[FLAGS_AT] & LAST_PAGE || size + MAGIC_BYTES > available ||
                               startsWith(page + size, "OggS"));
    return isSure ? size : 0;
}

/* Streams that lie side by side have all their first pages together, and count as one link. */
static LinkBounds walkFirstLink(FileView *view) {
    uint8_t *window = allocate(WINDOW_BYTES);
    LinkBounds link = {0};
    bool hasBegun = false;
    for (int64_t from = 0; from < view->length && link.next == 0;) {
        int64_t count = fileViewRead(view, from, window, WINDOW_BYTES);
        int64_t at = 0;
        while (at < LONGEST_PAGE && link.next == 0) {
            int64_t size = surePageBytes(window + at, count - at);
            bool isFirst = size > 0 && window[at + FLAGS_AT] & FIRST_PAGE;
            if (isFirst && hasBegun) {
                link.next = from + at;
            } else if (size > 0) {
                link.end = from + at + size;
                hasBegun = !isFirst;
            }
            at += size > 0 ? size : 1;
        }
        from += at;
    }
    free(window);
    return link;
}

/* Walking reads the whole file, so it needs a reason. Joined streams may share a serial number, but
 * the last one has then counted too few pages to fill the file. */
static bool mayBeChain(const FileView *view, Page last) {
    int64_t meanPage = view->length / (last.number + 1);
    return last.beginsNearby || meanPage > last.longestNearby;
}

Findings oggMend(FileView *view) {
    Page last = lastPageOf(view);
    Findings findings = {.cutShort = !last.isLast};
    view->length = last.end > 0 ? last.end : view->length;
    bool hasOthers =
        last.end > 0 && last.serial != fileViewNumber(view, SERIAL_AT, FIELD_BYTES, LOW_BYTE_FIRST);
    LinkBounds first = hasOthers || mayBeChain(view, last) ? walkFirstLink(view) : (LinkBounds){0};
    if (first.next > 0) {
        findings.chainBytes = view->length;
        view->length = first.end;
    } else if (hasOthers) {
        findings.remark = "holds several streams; playing the first";
    }
    return findings;
}

/* It has no frames if it cannot be read. */
static SF_INFO examineLink(FileView view) {
    enum { SAMPLES = 4096 };
    SF_INFO info = {0};
    Error ignored;
    SNDFILE *file = fileViewOpen(&view, SFM_READ, &info, &ignored);
    if (!file) {
        return (SF_INFO){0};
    }
    if (info.frames < 0 || info.frames == SF_COUNT_MAX) {
        float unused[SAMPLES];
        info.frames = 0;
        for (sf_count_t got; (got = sf_readf_float(file, unused, SAMPLES / info.channels)) > 0;) {
            info.frames += got;
        }
    }
    sf_close(file);
    return info;
}

bool oggListChain(FileView view, int64_t chainBytes, OggChain *chain) {
    SF_INFO first = examineLink(view);
    int64_t frames = 0;
    view.length = chainBytes;
    for (;;) {
        LinkBounds bounds = walkFirstLink(&view);
        FileView link = view;
        link.length = bounds.end;
        SF_INFO info = examineLink(link);
        if (info.channels != first.channels || info.samplerate != first.samplerate ||
            info.frames > INT64_MAX - frames) {
            return false;
        }
        ARRAY_PUSH(*chain, (OggLink){link.start, link.length, frames, info.frames});
        frames += info.frames;
        if (bounds.next == 0) {
            return true;
        }
        fileViewSkip(&view, bounds.next);
    }
}

const OggLink *oggLinkAt(const OggChain *chain, int64_t frame) {
    int index = 0;
    while (index + 1 < chain->count && chain->items[index + 1].firstFrame <= frame) {
        index++;
    }
    return &chain->items[index];
}
