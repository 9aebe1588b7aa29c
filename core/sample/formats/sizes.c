#include "core/sample/formats/sizes.h"

#include <stdlib.h>

enum { MOST_CHUNKS = 256, NOT_FOUND = -1 };

/* How a format lays out its chunks. */
typedef struct {
    int first;              /* where the first begins */
    int idBytes, sizeBytes; /* 0 if it has no chunks */
    int alignment;
    ByteOrder order;
    bool sizeCountsHeader;
} Chunks;

/* A number in the file that counts the bytes from some place on. */
typedef struct {
    int64_t at;
    int bytes; /* 0 if there is no such number */
    int64_t from;
} Size;

typedef struct {
    Chunks chunks;
    Size whole, sound;
    int lead; /* bytes that the sound's size counts before the first frame */
} Layout;

static Size sizeOfChunk(const Chunks *chunks, int64_t at) {
    int64_t body = at + chunks->idBytes + chunks->sizeBytes;
    return (Size){at + chunks->idBytes, chunks->sizeBytes, chunks->sizeCountsHeader ? at : body};
}

static uint64_t valueOf(FileView *view, const Chunks *chunks, Size size) {
    return fileViewNumber(view, size.at, size.bytes, chunks->order);
}

static bool fits(const FileView *view, Size size, uint64_t value) {
    return size.from <= view->length && value <= (uint64_t)(view->length - size.from);
}

static bool hasChunkId(FileView *view, int64_t at) {
    uint8_t id[MAGIC_BYTES] = {0};
    fileViewRead(view, at, id, sizeof id);
    return isText(id, sizeof id);
}

/* Some writers leave out the padding. */
static int64_t chunkAfter(FileView *view, const Chunks *chunks, int64_t end) {
    int64_t padded = (end + chunks->alignment - 1) / chunks->alignment * chunks->alignment;
    return padded > end && hasChunkId(view, end) ? end : padded;
}

/* Where the next chunk would begin; or NOT_FOUND, unless a whole one lies here. */
static int64_t skipChunk(FileView *view, const Chunks *chunks, int64_t at) {
    Size size = sizeOfChunk(chunks, at);
    uint64_t value = valueOf(view, chunks, size);
    bool whole = hasChunkId(view, at) && fits(view, size, value) && size.from + (int64_t)value > at;
    return whole ? chunkAfter(view, chunks, size.from + (int64_t)value) : NOT_FOUND;
}

static Size findChunk(FileView *view, const Chunks *chunks, const char *id) {
    int64_t at = chunks->first;
    for (int i = 0; i < MOST_CHUNKS && at != NOT_FOUND; i++, at = skipChunk(view, chunks, at)) {
        if (fileViewHas(view, at, id)) {
            return sizeOfChunk(chunks, at);
        }
    }
    return (Size){0};
}

static bool chunksFollow(FileView *view, const Chunks *chunks, int64_t end) {
    if (chunks->idBytes == 0) {
        return false;
    }
    int64_t next = skipChunk(view, chunks, chunkAfter(view, chunks, end));
    return next != NOT_FOUND && (next >= view->length || hasChunkId(view, next));
}

enum {
    PROBES = 4,
    PROBE_BYTES = 2048,
    WIDEST_FRAME = 64,
    SMOOTH_STEP = 21, /* between random bytes the mean is 64 */
    SMALL_SURPLUS = 4096,
};

typedef enum { HOLDS_PADDING, HOLDS_JUNK, HOLDS_SOUND } Contents;

/* In sound of any width and encoding, the top byte of a sample is near that of the frame before. */
static bool isSmooth(const uint8_t *bytes) {
    for (int stride = 1; stride <= WIDEST_FRAME; stride++) {
        for (int lane = 0; lane < stride; lane++) {
            int sum = 0;
            int steps = 0;
            for (int i = lane + stride; i < PROBE_BYTES; i += stride, steps++) {
                sum += abs((int8_t)(bytes[i] - bytes[i - stride]));
            }
            if (sum < steps * SMOOTH_STEP) {
                return true;
            }
        }
    }
    return false;
}

static bool isPadding(const uint8_t *bytes) {
    bool text = true;
    for (int i = 0; i < PROBE_BYTES && text; i++) {
        text = bytes[i] == '\n' || bytes[i] == '\r' || bytes[i] == '\t' || isText(bytes + i, 1);
    }
    return text || memcmp(bytes, bytes + 1, PROBE_BYTES - 1) == 0;
}

/* Junk played as sound would be noise at full scale, so sound has to outvote it. */
static Contents contentsFrom(FileView *view, int64_t from) {
    int votes[HOLDS_SOUND + 1] = {0};
    for (int i = 0; i < PROBES; i++) {
        uint8_t bytes[PROBE_BYTES] = {0};
        int64_t at = from + (view->length - from - PROBE_BYTES) * i / (PROBES - 1);
        fileViewRead(view, at, bytes, sizeof bytes);
        if (!isPadding(bytes)) {
            votes[isSmooth(bytes) ? HOLDS_SOUND : HOLDS_JUNK]++;
        }
    }
    if (votes[HOLDS_SOUND] > votes[HOLDS_JUNK]) {
        return HOLDS_SOUND;
    }
    return votes[HOLDS_JUNK] ? HOLDS_JUNK : HOLDS_PADDING;
}

/* What writers put for a size that they don't know: all ones, or about the largest signed one. */
static bool meansUnknown(Size size, uint64_t value) {
    if (size.bytes == sizeof(uint64_t)) {
        return value >= INT64_MAX / 2;
    }
    return (value >= 0x7f000000 && value <= 0x80000100) || value >= 0xffffff00;
}

/* Gives whether the number can hold that much. */
static bool extendToEnd(FileView *view, const Chunks *chunks, Size size) {
    uint64_t value = (uint64_t)(view->length - size.from);
    uint64_t most = size.bytes == sizeof(uint32_t) ? UINT32_MAX - 1 : UINT64_MAX;
    fileViewPatch(view, size.at, size.bytes, chunks->order, value < most ? value : most);
    return value <= most;
}

static Findings takeAllAsSound(FileView *view, const Layout *layout, Findings findings) {
    extendToEnd(view, &layout->chunks, layout->whole);
    if (!extendToEnd(view, &layout->chunks, layout->sound)) {
        findings.remark = "is larger than its format allows; playing its first 4 GiB";
    }
    return findings;
}

static Findings mend(FileView *view, const Layout *layout) {
    const Chunks *chunks = &layout->chunks;
    if (layout->sound.bytes == 0 || layout->sound.from + layout->lead > view->length) {
        return (Findings){0};
    }
    uint64_t value = valueOf(view, chunks, layout->sound);
    if (!fits(view, layout->sound, value)) {
        return takeAllAsSound(view, layout, (Findings){!meansUnknown(layout->sound, value)});
    }
    bool claimsNothing = value <= (uint64_t)layout->lead;
    int64_t end = layout->sound.from + (claimsNothing ? layout->lead : (int64_t)value);
    if (end == view->length || chunksFollow(view, chunks, end)) {
        return (Findings){0};
    }
    Contents surplus = claimsNothing ? HOLDS_SOUND : HOLDS_PADDING;
    if (!claimsNothing && view->length - end >= SMALL_SURPLUS && !fileViewHas(view, end, "ID3")) {
        surplus = contentsFrom(view, end);
    }
    if (surplus == HOLDS_SOUND) {
        const char *remark =
            "is unfinished: it has more sound than its header says; playing it all";
        return takeAllAsSound(view, layout, (Findings){.remark = remark});
    }
    /* Some decoders go by the file's length, and would play what follows. */
    if (chunks->sizeCountsHeader || chunks->idBytes == 0) {
        view->length = end;
    }
    const char *remark = "ends in bytes that do not look like sound; leaving them out";
    return (Findings){.remark = surplus == HOLDS_JUNK ? remark : NULL};
}

/* WAV and AIFF differ in little but their byte order. */
static Layout interchangeLayout(FileView *view, ByteOrder order, const char *soundId) {
    Layout layout = {.chunks = {12, MAGIC_BYTES, sizeof(uint32_t), 2, order}};
    layout.whole = sizeOfChunk(&layout.chunks, 0);
    layout.sound = findChunk(view, &layout.chunks, soundId);
    return layout;
}

Findings sizesMendWave(FileView *view) {
    enum { MPEG_LAYER_3 = 0x55 };
    ByteOrder order = fileViewHas(view, 0, "RIFX") ? HIGH_BYTE_FIRST : LOW_BYTE_FIRST;
    Layout layout = interchangeLayout(view, order, "data");
    Size format = findChunk(view, &layout.chunks, "fmt ");
    if (layout.sound.bytes && layout.sound.from < view->length &&
        fileViewNumber(view, format.from, sizeof(uint16_t), order) == MPEG_LAYER_3) {
        fileViewSkip(view, layout.sound.from);
        return (Findings){.wrapsMpeg = true};
    }
    return mend(view, &layout);
}

/* Its real sizes are in its first chunk. */
Findings sizesMendRf64(FileView *view) {
    Layout layout = interchangeLayout(view, LOW_BYTE_FIRST, "data");
    Size sizes = findChunk(view, &layout.chunks, "ds64");
    if (sizes.bytes && layout.sound.bytes) {
        int bytes = sizeof(uint64_t);
        layout.whole = (Size){sizes.from, bytes, layout.whole.from};
        layout.sound = (Size){sizes.from + bytes, bytes, layout.sound.from};
    }
    return mend(view, &layout);
}

Findings sizesMendWave64(FileView *view) {
    Layout layout = {.chunks = {40, 16, sizeof(uint64_t), 8, LOW_BYTE_FIRST, true}, .lead = 24};
    layout.whole = sizeOfChunk(&layout.chunks, 0);
    layout.sound = findChunk(view, &layout.chunks, "data");
    return mend(view, &layout);
}

Findings sizesMendAiff(FileView *view) {
    Layout layout = interchangeLayout(view, HIGH_BYTE_FIRST, "SSND");
    layout.lead = 2 * sizeof(uint32_t); /* an offset and a block size */
    return mend(view, &layout);
}

Findings sizesMendSvx(FileView *view) {
    Layout layout = interchangeLayout(view, HIGH_BYTE_FIRST, "BODY");
    return mend(view, &layout);
}

Findings sizesMendCaf(FileView *view) {
    Layout layout = {.chunks = {8, MAGIC_BYTES, sizeof(uint64_t), 1, HIGH_BYTE_FIRST}};
    layout.sound = findChunk(view, &layout.chunks, "data");
    layout.lead = sizeof(uint32_t); /* a count of edits */
    return mend(view, &layout);
}

Findings sizesMendAu(FileView *view) {
    ByteOrder order = fileViewHas(view, 0, ".snd") ? HIGH_BYTE_FIRST : LOW_BYTE_FIRST;
    int bytes = sizeof(uint32_t);
    int64_t from = (int64_t)fileViewNumber(view, MAGIC_BYTES, bytes, order);
    return mend(view,
                &(Layout){.chunks.order = order, .sound = {MAGIC_BYTES + bytes, bytes, from}});
}
