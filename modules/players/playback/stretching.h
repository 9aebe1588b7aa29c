/* How a player comes by a stretcher. */
#pragma once

#include "core/graph/contract/module.h"
#include "core/sample/library.h"
#include "core/voice/stretcher.h"

/* [control] Once a device plays, the music cannot wait for Rubber Band. */
static inline Stretcher *stretcherFor(const Host *host, int channels, TimePitchQuality quality) {
    return libraryHurries(host->sounds) ? stretcherOrder(channels, host->sampleRate, quality)
                                        : stretcherCreate(channels, host->sampleRate, quality);
}

/* [audio] */
static inline void remarkIfUnstretched(const Block *block, const Stretcher *stretcher) {
    if (stretcher->unstretched) {
        remark(block->remarks, "begins unstretched, while Rubber Band is being set up");
    }
}
