/* Where a reader is in its own file, when that is not simply where its head is: the head may be
 * moved by an offset, be missing, or run beyond the file. All [audio]. */
#pragma once

#include "core/graph/contract/block.h"
#include "core/voice/run.h"

/* Zeroed, it is ready. In the file's frames. */
typedef struct {
    bool hasRun;
    double offset;   /* on the last frame */
    double slope;    /* how far the offset was taken to move after that */
    double moves[2]; /* how far it really moved on the last two frames */
} Address;

typedef struct {
    const Sample *sample;
    const float *head; /* a position cable, or NULL */
    const Param *offset;
    bool loops;
} AddressSource;

typedef struct {
    float cable[BLOCK_FRAMES * CABLE_FRAME_BYTES / sizeof(float)];
    double slides[BLOCK_FRAMES]; /* for readerSlide, before a run that starts on that frame */
} Addresses;

/* Whether the head's own cable will do for this block. */
bool addressIsOfHead(const AddressSource *source, const Block *block);

/* Writes a cable that counts in the file's frames. */
void addressFind(Address *address, const AddressSource *source, const Block *block,
                 Addresses *found);
