#include "core/cli/perform.h"

#include <signal.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/base/clock.h"
#include "core/cli/own_files.h"

/* Even a terminal that takes no more output cannot keep the program from ending. */
enum { QUIT_WITHIN_SECONDS = 5 };

static const double TURN_SECONDS = 0.01;

/* Loads the patch and starts the sound. As a job, since even this Lua may never return. */
typedef struct {
    LiveJob job;
    const Options *options;
    Performance performance;
    bool started;
    Error error;
} Opening;

static atomic_bool quitAsked;

static void askToQuit(int signalNumber) {
    (void)signalNumber;
    if (!atomic_exchange(&quitAsked, true)) {
        alarm(QUIT_WITHIN_SECONDS);
    }
}

static void catchSignals(void) {
    struct sigaction action = {.sa_handler = askToQuit, .sa_flags = SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGHUP, &action, NULL);
}

static bool loadPatch(Live *live, const Opening *opening, Error *error) {
    const char *path = opening->options->operand;
    if (!path || sessionLoad(live->session, path, error)) {
        return true;
    }
    if (opening->performance.prompts) {
        reportFailure(error);
    }
    return opening->performance.prompts;
}

static bool record(Live *live, const Options *options, Error *error) {
    const char *path = options->text[OPTION_RECORD];
    bool replace = options->text[OPTION_OVERWRITE] != NULL;
    struct stat status;
    if (!path) {
        return true;
    }
    if (!replace && stat(path, &status) == 0 && S_ISREG(status.st_mode)) {
        return FAIL(error, "'%s' exists already; --overwrite replaces it", path);
    }
    return checkNotOwnFile(live->session, "record", path, error) &&
           liveRecord(live, path, replace, error);
}

static void runOpening(LiveJob *job, Live *live) {
    Opening *opening = (Opening *)job;
    const Options *options = opening->options;
    Performance performance = opening->performance;
    Error *error = &opening->error;
    opening->started = (!performance.setUp || performance.setUp(live, options, error)) &&
                       loadPatch(live, opening, error) && record(live, options, error) &&
                       liveStart(live, error);
}

static bool begin(Live *live, const Options *options, Performance performance, Error *error) {
    Opening *opening = sharedCreate(sizeof *opening, NULL);
    opening->job.run = runOpening;
    opening->options = options;
    opening->performance = performance;
    livePost(live, &opening->job);
    bool waiting = true;
    while (waiting && !liveWait(live, &opening->job, TURN_SECONDS)) {
        waiting =
            quitAsked ? FAIL(error, "interrupted") : !guardIsStuck(&live->session->guard, error);
    }
    bool started = waiting && (opening->started || FAIL(error, "%s", opening->error.text));
    release(opening);
    return started;
}

static bool playOn(Live *live, Error *error) {
    while (!quitAsked && live->session->engine->frame < live->endFrame) {
        if (deviceIsLost(live->device)) {
            return FAIL(error, "the audio device %s has gone away", live->device->name);
        }
        sleepSeconds(TURN_SECONDS);
    }
    return true;
}

static Live *openLive(const Options *options, Error *error) {
    DeviceOptions device = {
        .name = options->text[OPTION_DEVICE],
        .noAudio = options->text[OPTION_NO_AUDIO] != NULL,
        .sampleRate = options->text[OPTION_RATE] ? options->number[OPTION_RATE] : 0.0,
        .channels = (int)options->number[OPTION_CHANNELS],
        .bufferFrames = (int)options->number[OPTION_BUFFER],
    };
    Live *live = liveOpen(optionsForSession(options), device, error);
    if (live && options->text[OPTION_SECONDS]) {
        live->endFrame = llround(options->number[OPTION_SECONDS] * live->device->sampleRate);
    }
    return live;
}

int perform(const Options *options, Performance performance) {
    Error error;
    Live *live = openLive(options, &error);
    if (!live) {
        return reportFailure(&error);
    }
    catchSignals();
    bool played = begin(live, options, performance, &error) && playOn(live, &error);
    LiveEnding ending = liveClose(live);
    if (!played) {
        reportFailure(&error);
    }
    int status = played && ending.takesAreWhole ? STATUS_DONE : STATUS_FAILED;
    if (!ending.freed) {
        _exit(status); /* exit handlers could wait for the thread that is stuck */
    }
    return status;
}
