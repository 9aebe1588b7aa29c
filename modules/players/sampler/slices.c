#include "modules/players/sampler/slices.h"

#include "core/base/log.h"
#include "core/sample/analysis/analysis.h"

const FieldInfo hitControl = {
    .name = "hit",
    .doc = "Plays one of the hits that are found in the file, up to the next. It counts from 0 and "
           "wraps, as `n` does, and `begin` and `end` are then shares of that hit.",
    .group = "Region and length",
    .range = {-LARGEST_INDEX, LARGEST_INDEX},
    .optional = true,
};

bool soundPickSlice(Sound *sound, const Controls *controls, Desk *desk, const Host *host) {
    if (sound->wave != NO_WAVE || !controlIsGiven(controls, &hitControl)) {
        return true;
    }
    const Analysis *analysis = sampleAnalyse(sound->sample, patienceOfSound(host->offline));
    if (!analysis) {
        const char *shown = deskFirstMention(desk, "hits", controls->sound);
        if (shown) {
            logWarning("'%s' is silent until its hits have been found", shown);
        }
        return false;
    }
    const Onset *onsets = analysis->hits.onsets.items;
    int count = analysis->hits.onsets.count;
    if (count > 0) {
        int index = ((int)controlValue(controls, &hitControl) % count + count) % count;
        int64_t end = index + 1 < count ? onsets[index + 1].frame : sound->sample->frames;
        sound->slice = (FrameSpan){onsets[index].frame, end - onsets[index].frame};
    }
    return true;
}
