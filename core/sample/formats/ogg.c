#include "core/sample/formats/ogg.h"

#include "core/base/memory.h"

enum {
    FLAGS_AT = 5,
    LAST_PAGE = 4,
    SERIAL_AT = 14,
    SEGMENT_COUNT_AT = 26,
    HEADER_BYTES = 27,
    LONGEST_PAGE = 65307,
    WINDOW_BYTES = 2 * LONGEST_PAGE,
};

typedef struct {
    int64_t end; /* 0 if there is no page */
    uint64_t serial;
    bool isLast;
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

static Page lastPageBefore(FileView *view, int64_t end) {
    uint8_t *window = allocate(WINDOW_BYTES);
    Page page = {0};
    for (; end > 0 && page.end == 0; end -= LONGEST_PAGE) {
        int64_t from = end > WINDOW_BYTES ? end - WINDOW_BYTES : 0;
        int64_t count = fileViewRead(view, from, window, end - from);
        for (int64_t at = count - 1; at >= 0 && page.end == 0; at--) {
            const uint8_t *header = window + at;
            int64_t size = wholePageBytes(header, count - at);
            if (size > 0) {
                uint64_t serial = numberIn(header + SERIAL_AT, sizeof(uint32_t), LOW_BYTE_FIRST);
                page = (Page){from + at + size, serial, header[FLAGS_AT] & LAST_PAGE};
            }
        }
    }
    free(window);
    return page;
}

/* By bisection, in streams that follow one another. */
static Page lastPageOfStream(FileView *view, uint64_t serial) {
    Page found = {0};
    for (int64_t low = 0, high = view->length; high - low > 1;) {
        int64_t middle = low + (high - low) / 2;
        Page page = lastPageBefore(view, middle);
        if (page.end == 0 || page.serial == serial) {
            found = page;
            low = middle;
        } else {
            high = page.end;
        }
    }
    return found;
}

Findings oggMend(FileView *view) {
    Findings findings = {0};
    uint64_t serial = fileViewNumber(view, SERIAL_AT, sizeof(uint32_t), LOW_BYTE_FIRST);
    Page last = lastPageBefore(view, view->length);
    if (last.end > 0 && last.serial != serial) {
        Page ofFirst = lastPageOfStream(view, serial);
        last = ofFirst.isLast ? ofFirst : last;
        findings.remark = "holds several streams; playing the first";
    }
    view->length = last.end > 0 ? last.end : view->length;
    findings.cutShort = !last.isLast;
    return findings;
}
