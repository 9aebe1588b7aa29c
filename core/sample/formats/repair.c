#include "core/sample/formats/repair.h"

#include "core/base/memory.h"
#include "core/sample/formats/flac.h"
#include "core/sample/formats/ogg.h"
#include "core/sample/formats/sizes.h"

enum {
    ID3_HEADER_BYTES = 10, /* and its footer's */
    ID3_FLAGS_AT = 5,
    ID3_HAS_FOOTER = 0x10,
    ID3_SIZE_AT = 6,
    ID3_SIZE_BITS = 7,
    OLD_ID3_BYTES = 128,
    APE_FOOTER_BYTES = 32, /* and its header's */
    APE_SIZE_AT = 12,
    APE_FLAGS_END = 23,
    APE_HAS_HEADER = 0x80,
};

/* From its header or its footer, which are alike. */
static int64_t id3Bytes(const uint8_t *header) {
    int64_t size = 0;
    for (int i = ID3_SIZE_AT; i < ID3_HEADER_BYTES; i++) {
        size = size << ID3_SIZE_BITS | header[i];
    }
    return size + (header[ID3_FLAGS_AT] & ID3_HAS_FOOTER ? 2 * ID3_HEADER_BYTES : ID3_HEADER_BYTES);
}

static int64_t leadingTagBytes(FileView *view) {
    uint8_t header[ID3_HEADER_BYTES] = {0};
    fileViewRead(view, 0, header, sizeof header);
    return startsWith(header, "ID3") ? id3Bytes(header) : 0;
}

static int64_t trailingTagBytes(FileView *view) {
    uint8_t tail[OLD_ID3_BYTES] = {0};
    if (view->length > OLD_ID3_BYTES) {
        fileViewRead(view, view->length - OLD_ID3_BYTES, tail, sizeof tail);
    }
    const uint8_t *ape = tail + sizeof tail - APE_FOOTER_BYTES;
    const uint8_t *id3 = tail + sizeof tail - ID3_HEADER_BYTES;
    if (startsWith(ape, "APETAGEX")) {
        int64_t size = (int64_t)numberIn(ape + APE_SIZE_AT, sizeof(uint32_t), LOW_BYTE_FIRST);
        return size + (ape[APE_FLAGS_END] & APE_HAS_HEADER ? APE_FOOTER_BYTES : 0);
    }
    if (startsWith(id3, "3DI\4")) {
        return id3Bytes(id3);
    }
    return startsWith(tail, "TAG") ? OLD_ID3_BYTES : 0;
}

void repairSkipTags(FileView *view) {
    for (int64_t bytes; (bytes = leadingTagBytes(view)) > 0 && bytes < view->length;) {
        fileViewSkip(view, bytes);
    }
    for (int64_t bytes; (bytes = trailingTagBytes(view)) > 0 && bytes < view->length;) {
        view->length -= bytes;
    }
}

enum { LONGEST_MARK = 16, MOST_JUNK = 256 << 10 };

typedef struct {
    const char *mark; /* too long to turn up in junk by chance */
    Findings (*mend)(FileView *view);
} Container;

static const Container containers[] = {
    {"RIFF????WAVE", sizesMendWave}, {"RIFX????WAVE", sizesMendWave},
    {"RF64????WAVE", sizesMendRf64}, {"riff\x2e\x91\xcf\x11", sizesMendWave64},
    {"FORM????AIF", sizesMendAiff},  {"FORM????8SVX", sizesMendSvx},
    {"FORM????16SV", sizesMendSvx},  {"caff????desc", sizesMendCaf},
    {"fLaC???\x22", flacMend},       {"OggS?\2", oggMend},
    {".snd", sizesMendAu},           {"dns.", sizesMendAu},
};

static const Container *containerAt(const uint8_t *bytes) {
    for (int i = 0; i < COUNT_OF(containers); i++) {
        if (startsWith(bytes, containers[i].mark)) {
            return &containers[i];
        }
    }
    return NULL;
}

bool repairContainer(FileView *view, Findings *findings) {
    uint8_t start[LONGEST_MARK] = {0};
    fileViewRead(view, 0, start, sizeof start);
    const Container *container = containerAt(start);
    if (container) {
        *findings = container->mend(view);
    }
    return container != NULL;
}

/* An AU file's mark is short, but its first number is small. */
static bool isSureStart(const uint8_t *bytes) {
    const Container *container = containerAt(bytes);
    return container &&
           (container->mend != sizesMendAu || !bytes[MAGIC_BYTES + 1] || !bytes[MAGIC_BYTES + 2]);
}

bool repairSkipJunk(FileView *view) {
    bool beginsMark[UCHAR_MAX + 1] = {false};
    for (int i = 0; i < COUNT_OF(containers); i++) {
        beginsMark[(uint8_t)containers[i].mark[0]] = true;
    }
    uint8_t *bytes = allocate(MOST_JUNK + LONGEST_MARK);
    int64_t count = fileViewRead(view, 0, bytes, MOST_JUNK);
    int64_t at = 0;
    while (at < count && !(beginsMark[bytes[at]] && isSureStart(bytes + at))) {
        at++;
    }
    free(bytes);
    if (at < count) {
        fileViewSkip(view, at);
    }
    return at < count;
}
