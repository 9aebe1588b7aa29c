/* PortAudio's devices and streams, for several threads at once. JACK is left to our own driver.
 *
 * Any call here but closing may hang for good if a sound server dies or freezes. Once the sound
 * has started, only threads that nobody waits for may make them. */
#pragma once

#include <stdatomic.h>

#include "core/io/device/card.h"

/* PortAudio looks for devices at the first hold. Every stream has a hold of its own. */
bool portAudioHold(Error *error);
void portAudioRelease(void);

/* PortAudio prints its failures, and cannot be told not to. Muting stderr holds up all who write
 * there, so call this before any sound starts; from then on, failures are foreseen instead. */
void portAudioStopMuting(void);

/* These need a hold. */
void portAudioList(CardList *cards);
bool portAudioDefault(bool forInput, Card *card);

typedef enum { SERVER_NONE, SERVER_PULSE, SERVER_PIPEWIRE } SoundServer;

/* What stands behind an input. */
SoundServer portAudioServerOf(const Card *card);

/* One buffer of interleaved frames. */
typedef struct {
    const float *input;
    float *output;
    int frames;
    double delay;      /* seconds between its first frame and the jack socket */
    bool beginsPeriod; /* else it follows the last without a pause */
    bool followsUnderrun;
} Exchange;

typedef struct {
    const Card *card;     /* found again by its name */
    const char *alsaName; /* optional: opened in its place */
    bool isInput;
    int channels;
    double sampleRate;
    int periodFrames;                                       /* the stream holds PERIODS of them */
    void (*serve)(void *context, const Exchange *exchange); /* [audio] */
    void *context;
    atomic_bool *hasEnded; /* is set if the stream stops by itself */
} StreamOptions;

enum { PERIODS = 4 };

typedef struct CardStream CardStream;

/* The period for a `--buffer`. Servers run dry with less than 1,024 frames in all, so a shorter
 * buffer counts as a period, as far as it takes to reach that. */
int portAudioPeriodFor(int bufferFrames);

CardStream *cardStreamOpen(StreamOptions options, Error *error);
bool cardStreamStart(CardStream *stream, Error *error);
double cardStreamLatency(const CardStream *stream);

/* Seconds since it was opened or last served. */
double cardStreamIdleSeconds(const CardStream *stream);

/* Never hangs, and accepts NULL. On false, `serve` may be running yet, for the last time. */
bool cardStreamClose(CardStream *stream);
