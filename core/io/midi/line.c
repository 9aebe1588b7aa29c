#include "core/io/midi/line.h"

#include <math.h>

#include "core/dsp/dsp.h"

/* How much earlier than usual a device may wake up. */
static const double JITTER_SECONDS = 0.001;

void midiLineWrite(MidiLine *line, const uint8_t *bytes, size_t count, int64_t frame) {
    for (size_t i = 0; i < count; i++) {
        MidiMessage message;
        if (!midiParse(&line->parser, bytes[i], &message)) {
            continue;
        }
        message.frame = frame;
        if (!midiRingPush(&line->ring, message)) {
            line->broken = true;
        }
    }
}

/* In a dropout the wall clock runs on without the engine, which must not make up the difference
 * before it plays the message. */
int64_t midiFrameOfArrival(const MidiTiming *timing, double time) {
    double delay = timing->period + BLOCK_FRAMES + JITTER_SECONDS * timing->sampleRate;
    double frame = (time - timing->epoch) * timing->sampleRate + delay;
    return llround(fmin(frame, (double)timing->frame + 2 * delay));
}
