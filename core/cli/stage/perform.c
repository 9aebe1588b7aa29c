#include "core/cli/stage/perform.h"

#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/base/clock.h"
#include "core/cli/own_files.h"
#include "core/cli/prompt/console.h"
#include "core/cli/prompt/recovery.h"
#include "core/cli/prompt/repl.h"
#include "core/cli/silence.h"
#include "core/cli/stage/send_server.h"
#include "core/cli/stage/stderr_filter.h"
#include "core/cli/stage/watcher.h"
#include "core/script/watchdog.h"
#include "core/session/load.h"

/* Even a terminal that takes no more output cannot keep the program from ending. */
enum { QUIT_WITHIN_SECONDS = 5 };

enum { STAGE_NICENESS = -10 };

static const double TURN_SECONDS = 0.01;
static const double LOAD_GRACE_SECONDS = 0.25;

/* Loads the patch and starts the sound. As a job, since even this Lua may never return. */
typedef struct {
    LiveJob job;
    const Options *options;
    Performance performance;
    bool started;
    Error error;
} Opening;

static atomic_bool quitAsked, interruptAsked;
static atomic_bool cutShort; /* it ends by something other than the user's own key */

static void askToQuit(int signalNumber) {
    cutShort = signalNumber != SIGINT;
    if (!atomic_exchange(&quitAsked, true)) {
        alarm(QUIT_WITHIN_SECONDS);
    }
}

static void askToInterrupt(int signalNumber) {
    (void)signalNumber;
    interruptAsked = true;
}

static void catchSignal(int signalNumber, void (*handler)(int)) {
    struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART};
    sigaction(signalNumber, &action, NULL);
}

/* Under nohup, the music is meant to outlast the terminal. */
static void catchQuitSignals(void) {
    catchSignal(SIGINT, askToQuit);
    catchSignal(SIGTERM, askToQuit);
    if (signal(SIGHUP, SIG_IGN) != SIG_IGN) {
        catchSignal(SIGHUP, askToQuit);
    }
}

static bool loadPatch(Live *live, const Opening *opening, Error *error) {
    const char *path = opening->options->operand;
    watchPatch(live, path);
    if (!path) {
        return true;
    }
    if (sessionLoad(live->session, path, error)) {
        warnOfSilence(live->session, SILENCE_AT_LOAD);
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
        waiting = quitAsked ? liveWait(live, &opening->job, LOAD_GRACE_SECONDS) ||
                                  FAIL(error, "interrupted")
                            : !luaIsStuck(&live->session->guard, error);
    }
    bool started = waiting && (opening->started || FAIL(error, "%s", opening->error.text));
    release(opening);
    return started;
}

/* Gives whether to go on. */
static bool takeTurn(Repl *repl) {
    if (!repl) {
        sleepSeconds(TURN_SECONDS);
        return true;
    }
    if (atomic_exchange(&interruptAsked, false) && !replInterrupt(repl)) {
        return false;
    }
    return replTakeTurn(repl, TURN_SECONDS);
}

static bool playOn(Live *live, Repl *repl, Error *error) {
    bool stuck = false;
    while (!quitAsked && live->session->engine->frame < live->endFrame && takeTurn(repl)) {
        recoveryTakeTurn(live);
        if (deviceIsLost(live->device)) {
            return FAIL(error, "the audio device %s has gone away", live->device->name);
        }
        if (!stuck && luaIsStuck(&live->session->guard, error)) {
            logWarning("Lua is stuck; the sound goes on, but no edit or callback can run");
            stuck = true;
        }
    }
    return !luaIsStuck(&live->session->guard, error);
}

static bool playWithPrompt(Live *live, Error *error) {
    catchSignal(SIGINT, askToInterrupt);
    Repl *repl = replOpen(live);
    bool played = playOn(live, repl, error);
    replClose(repl);
    return played;
}

static void sayWhere(const Device *device) {
    logMessage("output: %s, %g Hz, latency %.0f ms", device->name, device->sampleRate,
               1000.0 * device->latency);
}

/* Only a socket that was asked for by name is worth failing for. */
static bool playAndServe(Live *live, const Options *options, Performance performance,
                         Error *error) {
    SendServer *server = sendServerOpen(live, options->text[OPTION_SOCKET], error);
    if (!server && options->text[OPTION_SOCKET]) {
        return false;
    }
    if (!server) {
        logWarning("send cannot reach this instance: %s", error->text);
    }
    bool played = begin(live, options, performance, error);
    if (played && !performance.prompts && !options->text[OPTION_NO_AUDIO]) {
        sayWhere(live->device);
    }
    if (played && server) {
        sendServerStart(server);
    }
    if (played) {
        played = performance.prompts ? playWithPrompt(live, error) : playOn(live, NULL, error);
    }
    sendServerClose(server);
    return played;
}

/* Lua and the disk must keep up too, but may run away, so they get no real-time priority. Threads
 * inherit this one, where it is allowed and the user has not chosen another. */
static void raisePriority(void) {
    if (getpriority(PRIO_PROCESS, 0) == 0) {
        setpriority(PRIO_PROCESS, 0, STAGE_NICENESS);
    }
}

static Live *openLive(const Options *options, Error *error) {
    DeviceOptions device = {
        .name = options->text[OPTION_DEVICE],
        .inputName = options->text[OPTION_INPUT_DEVICE],
        .inputFile = options->text[OPTION_INPUT],
        .reconnects = options->text[OPTION_RECONNECT] || isatty(STDIN_FILENO),
        .noAudio = options->text[OPTION_NO_AUDIO] != NULL,
        .sampleRate = options->text[OPTION_RATE] ? options->number[OPTION_RATE] : 0.0,
        .channels = (int)options->number[OPTION_CHANNELS],
        .bufferFrames = (int)options->number[OPTION_BUFFER],
    };
    if (device.inputName && device.inputFile) {
        errorSet(error, "give --input or --input-device, not both");
        return NULL;
    }
    Live *live = liveOpen(optionsForSession(options), device, error);
    if (live && options->text[OPTION_SECONDS]) {
        live->endFrame = llround(options->number[OPTION_SECONDS] * live->device->sampleRate);
    }
    return live;
}

int perform(const Options *options, Performance performance) {
    Error error;
    raisePriority();
    stderrFilterInstall();
    Live *live = openLive(options, &error);
    if (!live) {
        return reportFailure(&error);
    }
    catchQuitSignals();
    consoleOpen(false);
    recoveryOpen();
    bool hadTerminal = isatty(STDIN_FILENO);
    bool played = playAndServe(live, options, performance, &error);
    /* A terminal that closes may end the prompt before its signal comes. */
    bool keepsWork = !played || cutShort || (hadTerminal && !isatty(STDIN_FILENO));
    if (played && keepsWork) {
        recoveryCatchUp(live);
    }
    LiveEnding ending = liveClose(live);
    recoveryClose(keepsWork);
    if (!played) {
        reportFailure(&error);
    }
    int status = played && ending.takesAreWhole ? STATUS_DONE : STATUS_FAILED;
    if (!ending.freed) {
        _exit(status); /* exit handlers could wait for the thread that is stuck */
    }
    return status;
}
