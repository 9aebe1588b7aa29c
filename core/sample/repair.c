#include "core/sample/repair.h"

#include <limits.h>
#include <string.h>

#include "core/base/memory.h"

enum { MAGIC_BYTES = 4 };

static uint64_t bigEndian(const uint8_t *bytes, int count) {
    uint64_t value = 0;
    for (int i = 0; i < count; i++) {
        value = value << CHAR_BIT | bytes[i];
    }
    return value;
}

static bool startsWith(const uint8_t *bytes, const char *text) {
    return memcmp(bytes, text, strlen(text)) == 0;
}

enum {
    OGG_FLAGS_AT = 5,
    OGG_LAST_PAGE = 4,
    OGG_SEGMENT_COUNT_AT = 26,
    OGG_HEADER_BYTES = 27,
    OGG_LONGEST_PAGE = 65307,
};

/* The size of the page that starts here, or 0 unless there is a whole one. */
static int64_t wholeOggPage(const uint8_t *page, int64_t available) {
    if (available < OGG_HEADER_BYTES || !startsWith(page, "OggS") || page[MAGIC_BYTES] != 0) {
        return 0;
    }
    int segments = page[OGG_SEGMENT_COUNT_AT];
    int64_t size = OGG_HEADER_BYTES + segments;
    for (int i = 0; i < segments && size <= available; i++) {
        size += page[OGG_HEADER_BYTES + i];
    }
    return size <= available ? size : 0;
}

/* Half a page at the end hides the length, and makes an Opus seek loop for ever. */
static bool repairOgg(FileView *view) {
    int64_t count = 2 * (int64_t)OGG_LONGEST_PAGE;
    int64_t from = view->length > count ? view->length - count : 0;
    uint8_t *end = allocate((size_t)count);
    count = fileViewRead(view, from, end, count);
    bool cutShort = true;
    for (int64_t at = count - 1; at >= 0; at--) {
        int64_t size = wholeOggPage(end + at, count - at);
        if (size > 0) {
            view->length = from + at + size;
            cutShort = !(end[at + OGG_FLAGS_AT] & OGG_LAST_PAGE);
            break;
        }
    }
    free(end);
    return cutShort;
}

enum { CAF_HEADER_BYTES = 8, CAF_SIZE_BYTES = 8, CAF_MOST_CHUNKS = 64 };

/* A data chunk that is longer than the file is refused. */
static bool repairCaf(FileView *view) {
    uint8_t chunk[MAGIC_BYTES + CAF_SIZE_BYTES];
    int64_t at = CAF_HEADER_BYTES;
    for (int i = 0; i < CAF_MOST_CHUNKS; i++) {
        if (fileViewRead(view, at, chunk, sizeof chunk) != sizeof chunk) {
            break;
        }
        uint64_t size = bigEndian(chunk + MAGIC_BYTES, CAF_SIZE_BYTES);
        uint64_t left = (uint64_t)(view->length - at) - sizeof chunk;
        if (size > left && startsWith(chunk, "data")) {
            view->patchAt = at + MAGIC_BYTES;
            for (int b = 0; b < CAF_SIZE_BYTES; b++) {
                view->patch[b] = (uint8_t)(left >> (CHAR_BIT * (CAF_SIZE_BYTES - 1 - b)));
            }
            return size != UINT64_MAX; /* which means "to the end" */
        }
        at += (int64_t)(sizeof chunk + (size < left ? size : left));
    }
    return false;
}

enum {
    ID3_HEADER_BYTES = 10,
    ID3_SIZE_AT = 6,
    ID3_SIZE_BITS = 7,
    MPEG_SEARCH_BYTES = 16384,
    MPEG_SYNC = 0xffe0,
    XING_LATEST = 40, /* in the first frame */
    XING_BYTES = 16,  /* its name, flags, frame count and byte count */
    XING_HAS_BOTH_COUNTS = 3,
};

static int64_t afterId3Tag(const uint8_t *header) {
    if (!startsWith(header, "ID3")) {
        return 0;
    }
    int64_t size = 0;
    for (int i = ID3_SIZE_AT; i < ID3_HEADER_BYTES; i++) {
        size = size << ID3_SIZE_BITS | header[i];
    }
    return ID3_HEADER_BYTES + size;
}

/* What the encoder's note in the first frame says the stream takes, or 0. */
static int64_t notedMpegBytes(const uint8_t *frame) {
    for (const uint8_t *note = frame; note <= frame + XING_LATEST; note++) {
        if (startsWith(note, "Xing") || startsWith(note, "Info")) {
            uint64_t flags = bigEndian(note + MAGIC_BYTES, sizeof(uint32_t));
            const uint8_t *byteCount = note + XING_BYTES - sizeof(uint32_t);
            bool hasCounts = (flags & XING_HAS_BOTH_COUNTS) == XING_HAS_BOTH_COUNTS;
            return hasCounts ? (int64_t)bigEndian(byteCount, sizeof(uint32_t)) : 0;
        }
    }
    return 0;
}

/* An MP3 is recognised only if no padding comes before its first frame. */
static bool repairMpeg(FileView *view, int64_t from) {
    uint8_t bytes[MPEG_SEARCH_BYTES + XING_LATEST + XING_BYTES] = {0};
    fileViewRead(view, from, bytes, sizeof bytes);
    int padding = 0;
    while (padding < MPEG_SEARCH_BYTES && bytes[padding] == 0) {
        padding++;
    }
    if ((bigEndian(bytes + padding, 2) & MPEG_SYNC) != MPEG_SYNC) {
        return false;
    }
    bool cutShort = notedMpegBytes(bytes + padding) > view->length;
    if (padding > 0) {
        view->start = from + padding;
        view->length -= view->start;
    }
    return cutShort;
}

bool repairView(FileView *view) {
    uint8_t header[ID3_HEADER_BYTES] = {0};
    fileViewRead(view, 0, header, sizeof header);
    if (startsWith(header, "OggS")) {
        return repairOgg(view);
    }
    if (startsWith(header, "caff")) {
        return repairCaf(view);
    }
    return repairMpeg(view, afterId3Tag(header));
}
