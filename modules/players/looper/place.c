#include "modules/players/looper/place.h"

Position deckWrap(const Deck *deck, Position position) {
    Region region = deckRegion(deck);
    return regionWrap(&region, position);
}

Position deckPlayhead(const Deck *deck) {
    if (deck->voice) {
        return deck->voice->head.at;
    }
    return deck->paused ? deck->pausedAt : (Position){0};
}

double deckTempoSpeed(const Deck *deck) {
    if (!deck->knobs.syncs) {
        return 1.0;
    }
    double frames = snapFrames(deckStep(deck)->beats / deck->transport.beatsPerFrame);
    return (double)deckLength(deck) / frames;
}

static double framesPerBeat(const Deck *deck) {
    return deck->knobs.speed * deckTempoSpeed(deck) / deck->transport.beatsPerFrame;
}

static Position positionAtPace(const Deck *deck, double origin, double pace) {
    return deckWrap(deck, positionAt(round((deckBeat(deck) - origin) * pace)));
}

Position deckPositionFrom(const Deck *deck, double origin) {
    return positionAtPace(deck, origin, framesPerBeat(deck));
}

double deckPresentOrigin(const Deck *deck) {
    Region region = deckRegion(deck);
    double pace = framesPerBeat(deck);
    Position due = positionAtPace(deck, deck->origin, pace);
    double ahead = regionDistance(&region, due, deckPlayhead(deck));
    return fabs(ahead) <= 1.0 || pace == 0.0 ? deck->origin : deck->origin - ahead / pace;
}

void deckNotePlace(Deck *deck) {
    Place place = {GOING_NOWHERE, deckPlayhead(deck), deck->frame, deck->origin};
    if (deck->voice || deck->paused) {
        bool follows = deck->knobs.syncs && (deck->transport.playing || deck->paused);
        place.going = follows ? GOING_WITH_TRANSPORT : GOING_FREELY;
        place.origin = deckPresentOrigin(deck);
    }
    if (deck->mode == MODE_RECORDING) {
        /* If the module goes now, the take comes back as if it had been closed here. */
        place = (Place){GOING_WITH_TRANSPORT, .frame = deck->frame, .origin = deckBeat(deck)};
    }
    deckStep(deck)->place = place;
}

Position deckPositionByNow(const Deck *deck, const Place *place) {
    if (place->going == GOING_WITH_TRANSPORT) {
        return deckPositionFrom(deck, place->origin);
    }
    double travelled =
        (double)(deck->frame - place->frame) * deck->knobs.speed * deckTempoSpeed(deck);
    return deckWrap(deck, positionPlus(place->at, travelled));
}
