#include "core/graph/contract/transport.h"

#include "core/dsp/dsp.h"

/* Half a frame, and a hair more so that rounding error cannot decide an exact tie. */
static const double NEAREST = 0.5 + 1e-4;
static const double FARTHEST_FRAMES = 1e18;

int64_t transportFramesUntil(const TransportState *state, double beat) {
    double frames = (beat - state->songPositionBeats) / state->beatsPerFrame;
    return (int64_t)floor(clampDouble(frames + NEAREST, -FARTHEST_FRAMES, FARTHEST_FRAMES));
}

int64_t transportNextStep(const TransportState *state, double interval) {
    return (int64_t)ceil((state->songPositionBeats - NEAREST * state->beatsPerFrame) / interval);
}

TransportState transportStateAfter(const TransportState *state, int64_t frames) {
    TransportState later = *state;
    if (state->playing) {
        later.songPositionBeats += (double)frames * state->beatsPerFrame;
        later.songPositionSeconds += (double)frames / state->sampleRate;
    }
    later.jumped = state->jumped && frames == 0;
    return later;
}

static void setTempo(TransportState *state, double bpm) {
    state->bpm = bpm < 1.0 ? DEFAULT_BPM : bpm;
    state->beatsPerFrame = state->bpm / 60.0 / state->sampleRate;
}

Transport transportCreate(double sampleRate) {
    Transport transport = {
        .anchor = {.sampleRate = sampleRate, .playing = true, .beatsPerBar = 4, .beatUnit = 4},
    };
    setTempo(&transport.anchor, DEFAULT_BPM);
    return transport;
}

double transportBeatsElapsed(const Transport *transport, int64_t frame) {
    return transport->beatsElapsed +
           (double)(frame - transport->anchorFrame) * transport->anchor.beatsPerFrame;
}

static void moveAnchor(Transport *transport, int64_t frame) {
    transport->beatsElapsed = transportBeatsElapsed(transport, frame);
    transport->anchor = transportStateAfter(&transport->anchor, frame - transport->anchorFrame);
    transport->anchorFrame = frame;
}

static void jumpTo(Transport *transport, double beat) {
    transport->anchor.songPositionBeats = beat;
    transport->anchor.songPositionSeconds = beat * 60.0 / transport->anchor.bpm;
    transport->jumps++;
}

int64_t transportFrameOfBeat(const Transport *transport, double beat) {
    if (!transport->anchor.playing) {
        return NEVER;
    }
    return transport->anchorFrame + transportFramesUntil(&transport->anchor, beat);
}

int64_t transportWrapFrame(const Transport *transport) {
    if (!transport->anchor.looping) {
        return NEVER;
    }
    int64_t frame = transportFrameOfBeat(transport, transport->anchor.loopTo);
    return frame > transport->anchorFrame ? frame : transport->anchorFrame;
}

/* Keeps the overshoot, so the period is exact. From far past the end it keeps the phase too. */
static void wrap(Transport *transport) {
    const TransportState *state = &transport->anchor;
    double length = state->loopTo - state->loopFrom;
    double past = state->songPositionBeats - state->loopTo + NEAREST * state->beatsPerFrame;
    jumpTo(transport, state->songPositionBeats - length * (1.0 + floor(fmax(past, 0.0) / length)));
}

TransportState transportAdvance(Transport *transport, int64_t frame) {
    for (int64_t at; (at = transportWrapFrame(transport)) <= frame;) {
        moveAnchor(transport, at);
        wrap(transport);
    }
    return transportStateAfter(&transport->anchor, frame - transport->anchorFrame);
}

void transportApply(Transport *transport, int64_t frame, TransportChange change) {
    TransportState *state = &transport->anchor;
    transportAdvance(transport, frame);
    moveAnchor(transport, frame);
    switch (change.kind) {
    case CHANGE_PLAY:
        state->playing = true;
        state->lastCommand = TRANSPORT_PLAY;
        break;
    case CHANGE_PAUSE:
        state->playing = false;
        state->lastCommand = TRANSPORT_PAUSE;
        break;
    case CHANGE_STOP:
        state->playing = false;
        state->lastCommand = TRANSPORT_STOP;
        state->stops++;
        jumpTo(transport, 0.0);
        break;
    case CHANGE_SEEK:
        jumpTo(transport, change.a);
        break;
    case CHANGE_TEMPO:
        setTempo(state, change.a);
        break;
    case CHANGE_LOOP:
        state->looping = change.a < change.b;
        state->loopFrom = change.a;
        state->loopTo = change.b;
        break;
    }
}
