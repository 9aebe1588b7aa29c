/* block_times PATCH: plays 30 s as fast as it can, and prints the microseconds of CPU time that
 * the audio thread's side took for each buffer of 128 frames. */
#include <stdio.h>

#include "core/base/clock.h"
#include "core/session/load.h"
#include "core/session/session.h"

enum { RATE = 48000, BUFFER_FRAMES = 128, BUFFERS = 30 * RATE / BUFFER_FRAMES };

int main(int argc, char **argv) {
    static double times[BUFFERS];
    Error error = {"usage: block_times PATCH"};
    SessionOptions options = {.sampleRate = RATE, .channels = 2};
    Session *session = argc == 2 ? sessionCreate(options, &error) : NULL;
    if (!session || !sessionLoad(session, argv[1], &error)) {
        fprintf(stderr, "%s\n", error.text);
        return EXIT_FAILURE;
    }
    for (int i = 0; i < BUFFERS; i++) {
        sessionAdvance(session, session->engine->frame + BUFFER_FRAMES, &error);
        double started = threadSeconds();
        for (int frame = 0; frame < BUFFER_FRAMES; frame += BLOCK_FRAMES) {
            engineProcess(session->engine);
        }
        times[i] = threadSeconds() - started;
    }
    for (int i = 0; i < BUFFERS; i++) {
        printf("%.1f\n", 1e6 * times[i]);
    }
    sessionDestroy(session);
    return EXIT_SUCCESS;
}
