/* "Frame" is ours here: one sample of each channel. MPEG's own frames are called packets. */
#include "core/sample/formats/mpeg.h"

#include <math.h>
#include <mpg123.h>
#include <stdio.h>

#include "core/base/memory.h"

enum {
    BUFFER_BYTES = 64 << 10,
    MOST_JUNK = 512 << 10,
    CONVINCING_RUN = 6, /* of packets, each where the last one ends */
    LONGEST_PACKET = 2881,
    MOST_PACKET_FRAMES = 1152,
    NOTE_BYTES = 16, /* its name, flags, packet count and byte count */
    NOTE_PACKETS_AT = 8,
    NOTE_HAS_BOTH_COUNTS = 3,
};

/* The decoder reads a few bytes at a time, hence the buffer. */
struct Mpeg {
    mpg123_handle *decoder;
    FileView *view;
    const MpegInfo *info;
    int64_t position, bufferAt, buffered;
    uint8_t buffer[BUFFER_BYTES];
};

static void refill(Mpeg *mpeg) {
    int64_t at = mpeg->bufferAt = mpeg->position;
    mpeg->buffered = fileViewRead(mpeg->view, at, mpeg->buffer, BUFFER_BYTES);
    for (int i = 0; mpeg->info && i < mpeg->info->gapCount; i++) {
        ByteSpan gap = mpeg->info->gaps[i];
        int64_t from = gap.from > at ? gap.from - at : 0;
        int64_t to = gap.to - at < mpeg->buffered ? gap.to - at : mpeg->buffered;
        if (from < to) {
            memset(mpeg->buffer + from, 0, (size_t)(to - from));
        }
    }
}

static ssize_t readOn(void *context, void *bytes, size_t wanted) {
    Mpeg *mpeg = context;
    if (mpeg->position < mpeg->bufferAt || mpeg->position >= mpeg->bufferAt + mpeg->buffered) {
        refill(mpeg);
    }
    size_t there = (size_t)(mpeg->bufferAt + mpeg->buffered - mpeg->position);
    size_t count = wanted < there ? wanted : there;
    memcpy(bytes, mpeg->buffer + (mpeg->position - mpeg->bufferAt), count);
    mpeg->position += (int64_t)count;
    return (ssize_t)count;
}

static off_t seekTo(void *context, off_t offset, int whence) {
    Mpeg *mpeg = context;
    return fileViewSeek(mpeg->view, &mpeg->position, offset, whence);
}

/* Without `info` it takes any format. With it, packets of another are converted. */
Mpeg *mpegOpen(FileView *view, const MpegInfo *info) {
    Mpeg *mpeg = allocate(sizeof *mpeg);
    mpg123_handle *decoder = mpeg->decoder = mpg123_new(NULL, NULL);
    mpeg->view = view;
    mpeg->info = info;
    mpg123_param(decoder, MPG123_ADD_FLAGS,
                 MPG123_QUIET | MPG123_GAPLESS | MPG123_FORCE_FLOAT | MPG123_SKIP_ID3V2, 0);
    mpg123_param(decoder, MPG123_RESYNC_LIMIT, -1, 0);
    if (info) {
        mpg123_format_none(decoder);
        mpg123_format(decoder, info->sampleRate, info->channels, MPG123_ENC_FLOAT_32);
    }
    mpg123_replace_reader_handle(decoder, readOn, seekTo, NULL);
    if (mpg123_open_handle(decoder, mpeg) != MPG123_OK) {
        mpegClose(mpeg);
        return NULL;
    }
    return mpeg;
}

void mpegClose(Mpeg *mpeg) {
    if (mpeg) {
        mpg123_delete(mpeg->decoder);
        free(mpeg);
    }
}

int mpegRead(Mpeg *mpeg, float *samples, int frames) {
    size_t frameBytes = (size_t)mpeg->info->channels * sizeof(float);
    size_t wanted = (size_t)frames * frameBytes;
    size_t done = 0;
    for (int status = MPG123_NEW_FORMAT; status == MPG123_NEW_FORMAT && done < wanted;) {
        size_t got = 0;
        status = mpg123_read(mpeg->decoder, (char *)samples + done, wanted - done, &got);
        done += got;
    }
    return (int)(done / frameBytes);
}

bool mpegSeek(Mpeg *mpeg, int64_t frame) {
    return mpg123_seek(mpeg->decoder, frame, SEEK_SET) == frame;
}

/* Packets that follow each other without a gap. Junk can pass for one packet, but not for many. */
typedef struct {
    int64_t from, to; /* in bytes */
    int packets;
    double seconds;
    struct mpg123_frameinfo format;
} Run;

static int channelsOf(const struct mpg123_frameinfo *format) {
    return format->mode == MPG123_M_MONO ? 1 : 2;
}

/* Goes on past what the decoder objects to, for as long as that gets it anywhere. */
static bool findPacket(Mpeg *mpeg, struct mpg123_frameinfo *format) {
    for (int64_t before = -1; mpeg->position > before;) {
        before = mpeg->position;
        int status = mpg123_framebyframe_next(mpeg->decoder);
        if (status == MPG123_OK || status == MPG123_NEW_FORMAT) {
            return mpg123_info(mpeg->decoder, format) == MPG123_OK;
        }
    }
    return false;
}

static bool takePacket(Mpeg *mpeg, Run *run) {
    struct mpg123_frameinfo format;
    if (!findPacket(mpeg, &format)) {
        return false;
    }
    int64_t at = mpg123_framepos(mpeg->decoder);
    if (run->packets == 0 || at != run->to || format.rate != run->format.rate ||
        format.layer != run->format.layer || channelsOf(&format) != channelsOf(&run->format)) {
        *run = (Run){.from = at, .format = format};
    }
    run->to = at + format.framesize;
    run->seconds += (double)mpg123_spf(mpeg->decoder) / (double)format.rate;
    run->packets++;
    return true;
}

/* The encoder's note is a packet of its own, which the decoder takes in and does not give. */
typedef struct {
    int64_t at;        /* of that packet */
    int64_t bytes;     /* that it says there are from there on; 0 if there is no note */
    int packetCountAt; /* from `at` */
} Note;

static Note noteBefore(FileView *view, int64_t packet) {
    static const int offsets[] = {13, 21, 36}; /* by the size of the side information */
    uint8_t bytes[LONGEST_PACKET] = {0};
    int64_t from = packet > LONGEST_PACKET ? packet - LONGEST_PACKET : 0;
    int64_t count = fileViewRead(view, from, bytes, packet - from);
    for (int64_t at = 0; at < count; at++) {
        for (int i = 0; i < COUNT_OF(offsets) && at + offsets[i] + NOTE_BYTES <= count; i++) {
            const uint8_t *note = bytes + at + offsets[i];
            if (bytes[at] != UINT8_MAX || !(startsWith(note, "Xing") || startsWith(note, "Info"))) {
                continue;
            }
            uint64_t flags = numberIn(note + MAGIC_BYTES, sizeof(uint32_t), HIGH_BYTE_FIRST);
            const uint8_t *size = note + NOTE_BYTES - sizeof(uint32_t);
            if ((flags & NOTE_HAS_BOTH_COUNTS) == NOTE_HAS_BOTH_COUNTS) {
                int64_t noted = (int64_t)numberIn(size, sizeof(uint32_t), HIGH_BYTE_FIRST);
                return (Note){from + at, noted, offsets[i] + NOTE_PACKETS_AT};
            }
        }
    }
    return (Note){0};
}

static bool findFirstRun(FileView *view, Run *run) {
    FileView start = *view;
    start.length = view->length < MOST_JUNK ? view->length : MOST_JUNK;
    Mpeg *mpeg = mpegOpen(&start, NULL);
    bool found = false;
    while (mpeg && !found && takePacket(mpeg, run)) {
        bool fillsShortFile = run->from < LONGEST_PACKET && run->to == view->length;
        found = run->packets == CONVINCING_RUN || fillsShortFile;
    }
    mpegClose(mpeg);
    view->failure = start.failure;
    return found;
}

static void noteGap(FileView *view, MpegInfo *info, ByteSpan gap) {
    bool isTag = fileViewHas(view, gap.from, "ID3") || fileViewHas(view, gap.from, "TAG") ||
                 fileViewHas(view, gap.from, "APETAGEX");
    info->damaged |= !isTag;
    if (info->gapCount < MOST_MPEG_GAPS) {
        info->gaps[info->gapCount++] = gap;
    }
}

typedef struct {
    int64_t end; /* of the last true packet */
    double seconds;
    uint64_t packets;
    bool isOneRun;
} Walk;

/* Over every packet, noting the junk between the true ones. */
static Walk walk(Mpeg *mpeg, MpegInfo *info) {
    Walk walked = {0};
    Run run = {0};
    int runs = 0;
    for (bool more = true; more;) {
        Run last = run;
        more = takePacket(mpeg, &run);
        if (last.packets == 0 || (more && run.packets > 1)) {
            continue;
        }
        if (runs++ == 0 || last.packets >= CONVINCING_RUN / 2) {
            if (walked.end > 0 && last.from > walked.end) {
                noteGap(mpeg->view, info, (ByteSpan){walked.end, last.from});
            }
            walked.end = last.to;
            walked.seconds += last.seconds;
            walked.packets += (uint64_t)last.packets;
        }
    }
    walked.isOneRun = runs == 1;
    return walked;
}

/* Decodes from a little before the end: what the encoder added is dropped only if it left a note.
 */
static int64_t findEnd(Mpeg *mpeg, double seconds) {
    enum { LAST_FRAMES = 8 * MOST_PACKET_FRAMES };
    int64_t place = (int64_t)fmax(seconds * mpeg->info->sampleRate - LAST_FRAMES, 0.0);
    if (!mpegSeek(mpeg, place)) {
        return 0;
    }
    float samples[2 * MOST_PACKET_FRAMES];
    for (int got = 1; got > 0; place += got) {
        got = mpegRead(mpeg, samples, MOST_PACKET_FRAMES);
    }
    return place;
}

/* It closes the decoder. One that has met no junk can seek at once by what it has learnt. */
static int64_t measure(Mpeg *mpeg, MpegInfo *info, Note note) {
    FileView *view = mpeg->view;
    Walk walked = walk(mpeg, info);
    /* Files that were joined have only the first one's note. */
    int bytes = sizeof(uint32_t);
    bool outgrowsNote = note.bytes && walked.packets > fileViewNumber(view, note.packetCountAt,
                                                                      bytes, HIGH_BYTE_FIRST);
    if (outgrowsNote) {
        fileViewPatch(view, note.packetCountAt, bytes, HIGH_BYTE_FIRST, walked.packets);
    }
    if (walked.isOneRun && walked.end == view->length && !outgrowsNote) {
        mpeg->info = info;
    } else {
        mpegClose(mpeg);
        view->length = walked.end;
        mpeg = mpegOpen(view, info);
    }
    int64_t frames = mpeg ? findEnd(mpeg, walked.seconds) : 0;
    mpegClose(mpeg);
    return frames;
}

bool mpegExamine(FileView *view, MpegInfo *info) {
    Run run = {0};
    if (!findFirstRun(view, &run)) {
        return false;
    }
    Note note = noteBefore(view, run.from);
    fileViewSkip(view, note.bytes ? note.at : run.from);
    *info = (MpegInfo){channelsOf(&run.format), (int)run.format.rate};
    Mpeg *mpeg = mpegOpen(view, NULL);
    if (!mpeg) {
        return false;
    }
    int64_t noted = note.bytes ? mpg123_length(mpeg->decoder) : 0;
    if (note.bytes == view->length && noted > 0) {
        info->frames = noted;
        mpegClose(mpeg);
    } else {
        info->frames = measure(mpeg, info, note);
    }
    info->cutShort = info->frames < noted && !info->damaged;
    return true;
}
