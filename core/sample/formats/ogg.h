/* Ogg files, which may be a chain of streams, one after another. libsndfile reads one at a time. */
#pragma once

#include "core/base/array.h"
#include "core/sample/formats/file_view.h"
#include "core/sample/formats/findings.h"

/* Ends the view with the last whole page of the first stream. Anything else there hides the length,
 * and half a page makes an Opus seek loop for ever. */
Findings oggMend(FileView *view);

typedef struct {
    int64_t start, length; /* as in a FileView */
    int64_t firstFrame, frames;
} OggLink;

typedef ARRAY(OggLink) OggChain;

/* Given what oggMend() has left and found, lists the streams for as long as they have the first
 * one's rate and channels. Gives whether that was all of them. */
bool oggListChain(FileView view, int64_t chainBytes, OggChain *chain);

/* The link that holds a frame, or the last. */
const OggLink *oggLinkAt(const OggChain *chain, int64_t frame);
