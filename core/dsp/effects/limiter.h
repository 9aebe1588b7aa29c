/* A limiter with no latency. It leaves a signal within ±1 untouched, bit for bit. */
#pragma once

typedef struct {
    float level;    /* what the signal is divided by, at least 1 */
    float recovery; /* the level's factor per frame once the hold is over */
    int holdFrames, holdLeft;
} Limiter;

void limiterInit(Limiter *limiter, double sampleRate);

/* [audio] One block in place, channel after channel. All channels share one gain. */
void limiterProcess(Limiter *limiter, float *block, int channels, int frames);
