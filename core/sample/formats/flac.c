#include "core/sample/formats/flac.h"

#include "core/base/memory.h"

enum {
    BLOCK_FRAMES_AT = 10,
    LENGTH_AT = 21, /* its 36 bits follow 4 of the sample size */
    LENGTH_BYTES = 5,
    LONGEST_HEADER = 16,
    SHORT_TAIL = 64 << 10,
    LONG_TAIL = 1 << 20,
};

static const uint64_t lengthMask = ((uint64_t)1 << 36) - 1;

typedef struct {
    int64_t first, end; /* in frames; `end` is 0 if there is no block */
} Span;

static uint8_t checksumOf(const uint8_t *from, const uint8_t *to) {
    enum { POLYNOMIAL = 0x07 };
    uint8_t sum = 0;
    for (; from < to; from++) {
        sum ^= *from;
        for (int bit = 0; bit < CHAR_BIT; bit++) {
            sum = (uint8_t)(sum << 1 ^ (sum & 0x80 ? POLYNOMIAL : 0));
        }
    }
    return sum;
}

/* Coded like a character of UTF-8. */
static int64_t takeCodedNumber(const uint8_t **at) {
    int first = *(*at)++;
    int ones = 0;
    while (ones < CHAR_BIT - 1 && first & 0x80 >> ones) {
        ones++;
    }
    int64_t number = first & 0x7f >> ones;
    for (int i = 1; i < ones; i++) {
        number = number << 6 | (*(*at)++ & 0x3f);
    }
    return number;
}

static int64_t takeBlockFrames(int code, const uint8_t **at) {
    if (code == 6 || code == 7) {
        int bytes = code - 5;
        *at += bytes;
        return (int64_t)numberIn(*at - bytes, bytes, HIGH_BYTE_FIRST) + 1;
    }
    if (code < 2) {
        return code ? 192 : 0;
    }
    return code < 6 ? 144 << code : 1 << code;
}

static Span blockAt(const uint8_t *header, int64_t usualFrames) {
    if (header[0] != 0xff || (header[1] & 0xfe) != 0xf8) {
        return (Span){0};
    }
    bool countsFrames = header[1] & 1; /* or else blocks */
    int rateCode = header[2] & 0xf;
    const uint8_t *at = header + 4;
    int64_t first = takeCodedNumber(&at) * (countsFrames ? 1 : usualFrames);
    int64_t frames = takeBlockFrames(header[2] >> 4, &at);
    at += (rateCode >= 12) + (rateCode >= 13);
    return frames > 0 && checksumOf(header, at) == *at ? (Span){first, first + frames} : (Span){0};
}

/* Sound can pass for one header, but hardly for two in a row. Gives 0 if there are no such two. */
static int64_t endOfLastBlock(FileView *view, int64_t tailBytes) {
    enum { REMEMBERED = 8 };
    int64_t usualFrames = (int64_t)fileViewNumber(view, BLOCK_FRAMES_AT, 2, HIGH_BYTE_FIRST);
    uint8_t *tail = allocate((size_t)tailBytes + LONGEST_HEADER);
    int64_t from = view->length > tailBytes ? view->length - tailBytes : 0;
    Span later[REMEMBERED] = {0};
    int seen = 0;
    int64_t end = 0;
    for (int64_t at = fileViewRead(view, from, tail, tailBytes) - 1; at >= 0 && end == 0; at--) {
        Span block = blockAt(tail + at, usualFrames);
        if (block.end == 0) {
            continue;
        }
        for (int i = 0; i < REMEMBERED; i++) {
            end = later[i].first == block.end ? later[i].end : end;
        }
        later[seen++ % REMEMBERED] = block;
    }
    free(tail);
    return end;
}

Findings flacMend(FileView *view) {
    uint64_t field = fileViewNumber(view, LENGTH_AT, LENGTH_BYTES, HIGH_BYTE_FIRST);
    int64_t end = endOfLastBlock(view, SHORT_TAIL);
    if (end == 0 && view->length > SHORT_TAIL) {
        end = endOfLastBlock(view, LONG_TAIL);
    }
    Findings findings = {.mostFrames = end};
    uint64_t claimed = field & lengthMask;
    if ((uint64_t)end > claimed && (uint64_t)end <= lengthMask) {
        fileViewPatch(view, LENGTH_AT, LENGTH_BYTES, HIGH_BYTE_FIRST, field - claimed + end);
        findings.remark = claimed ? "has more sound than its header says; playing it all" : NULL;
    }
    return findings;
}
