#include "core/sample/formats/foreign.h"

#include "core/base/memory.h"

static const struct {
    const char *mark, *name;
} formats[] = {
    {"????ftyp", "an M4A (MP4) file"},
    {"????moov", "a QuickTime file"},
    {"\x30\x26\xb2\x75", "a WMA file"},
    {"\x1a\x45\xdf\xa3", "a WebM or Matroska file"},
    {"RIFF????AVI ", "an AVI file"},
    {"wvpk", "a WavPack file"},
    {"MAC ", "a Monkey's Audio file"},
    {"MPCK", "a Musepack file"},
    {"TTA1", "a TTA file"},
    {"DSD ", "a DSD file"},
    {"FRM8", "a DSD file"},
    {"#!AMR", "an AMR file"},
    {"OggS????????????????????????Speex", "a Speex file"},
    {"OggS????????????????????????\177FLAC", "FLAC in an Ogg file"},
};

static bool hasAacHeader(FileView *view, int64_t at) {
    return (fileViewNumber(view, at, 2, HIGH_BYTE_FIRST) & 0xfff6) == 0xfff0;
}

/* Bare frames have so short a mark that it takes two. */
static bool isAac(FileView *view) {
    int64_t frameBytes = (int64_t)(fileViewNumber(view, 3, 3, HIGH_BYTE_FIRST) >> 5 & 0x1fff);
    return hasAacHeader(view, 0) && frameBytes > 0 && hasAacHeader(view, frameBytes);
}

const char *foreignFormatOf(FileView *view) {
    for (int i = 0; i < COUNT_OF(formats); i++) {
        if (fileViewHas(view, 0, formats[i].mark)) {
            return formats[i].name;
        }
    }
    return isAac(view) ? "an AAC file" : NULL;
}
