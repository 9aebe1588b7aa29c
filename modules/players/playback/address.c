#include "modules/players/playback/address.h"

#include "core/graph/contract/latch.h"
#include "core/voice/speed.h"

/* An offset leaps, and is crossfaded, if it outruns MAX_SPEED by this many times its last moves. */
static const double LEAP_RATIO = 4.0;

static bool hasOffset(const AddressSource *source) {
    return source->offset->frames || source->offset->value != 0.0;
}

static bool leavesFile(const Run *run, const Sample *sample) {
    return run->rate > 0.0F &&
           run->region.to / run->rate * sample->sampleRate > (double)sample->frames + 1.0;
}

bool addressIsOfHead(const AddressSource *source, const Block *block) {
    Run first = cableReadFrame(source->head, 0);
    Run last = cableReadFrame(source->head, block->frames - 1);
    return !source->sample || (!hasOffset(source) && !leavesFile(&first, source->sample) &&
                               !leavesFile(&last, source->sample));
}

/* A float cannot hold most frames' times, so one that is as near to a frame as it can be is on it.
 */
static double offsetAt(const AddressSource *source, int frame) {
    double frames = paramPositionAt(source->offset, frame) * source->sample->sampleRate;
    double whole = round(frames);
    bool isWhole = source->offset->frames && fabs(frames - whole) <= FLT_EPSILON * fabs(frames);
    return isWhole ? whole : snapFrames(frames);
}

static double moveBetween(const AddressSource *source, double from, double to) {
    return source->loops ? remainder(to - from, (double)source->sample->frames) : to - from;
}

static bool isLeap(const Address *address, double move, double fastest) {
    double recent = fmax(fabs(address->moves[0]), fabs(address->moves[1]));
    return fabs(move) > fastest + LEAP_RATIO * recent;
}

/* Without a head it stands at the file's start, and sounds if there is an offset to move it. */
static Run headAt(const AddressSource *source, const Block *block, int frame) {
    double rate = source->sample->sampleRate;
    Run run = runAtRate(cableReadFrame(source->head, frame), rate, NULL);
    if (run.rate == 0.0F) {
        run.sounding = hasOffset(source);
        run.rate = (float)rate;
        run.region.fade = LOOP_FADE_SECONDS * rate;
        run.jumpFade = (float)(LOOP_FADE_SECONDS * block->sampleRate);
    }
    return run;
}

/* Takes in the offset's next value, and gives how far off the last slope was. */
static double follow(Address *address, const AddressSource *source, double offset, double fastest,
                     bool isSet) {
    double move = address->hasRun ? moveBetween(source, address->offset, offset) : 0.0;
    bool leaps = isSet || isLeap(address, move, fastest);
    double slide = leaps ? 0.0 : move - address->slope;
    address->slope = leaps || !source->offset->frames ? 0.0 : move;
    address->moves[1] = address->moves[0];
    address->moves[0] = move;
    address->offset = offset;
    address->hasRun = true;
    return slide;
}

void addressFind(Address *address, const AddressSource *source, const Block *block,
                 Addresses *found) {
    double frames = (double)source->sample->frames;
    double fastest = MAX_SPEED * source->sample->sampleRate / block->sampleRate;
    for (int i = 0; i < block->frames; i++) {
        double offset = offsetAt(source, i);
        found->slides[i] =
            follow(address, source, offset, fastest, i == 0 && source->offset->changed);

        /* The next block is unknown, so on the last frame the offset is taken to go on as it was.
         */
        if (i + 1 < block->frames) {
            double move = moveBetween(source, offset, offsetAt(source, i + 1));
            address->slope = isLeap(address, move, fastest) ? address->slope : move;
        }
        Run run = headAt(source, block, i);
        double step = limitStep(run.motion.step + address->slope);
        address->slope = step - run.motion.step;

        Region file = {0.0, frames, run.region.fade, source->loops ? EDGES_LOOP : EDGES_RING};
        run.region = regionWithin(file, frames);
        run.at = regionWrap(&run.region, positionPlus(run.at, offset));
        run.motion.step = step;
        run.sounding &= regionHolds(&run.region, run.at);
        cableWrite(found->cable, i, &run);
    }
}
