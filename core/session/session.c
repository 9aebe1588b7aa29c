#include "core/session/session.h"

#include "core/base/log.h"
#include "core/base/path.h"
#include "core/sample/library.h"
#include "core/script/script.h"
#include "core/session/environment.h"
#include "core/session/quantize.h"
#include "core/session/sandbox.h"
#include "core/session/steps.h"
#include "core/session/task.h"

static bool addSounds(const Session *session, Error *error) {
    char *kit = pathOfInstalledData("kit");
    bool added = !kit || libraryAddFolder(session->host.sounds, kit, error);
    free(kit);
    for (int i = 0; added && i < session->options.sampleFolderCount; i++) {
        added = libraryAddFolder(session->host.sounds, session->options.sampleFolders[i], error);
    }
    return added;
}

static bool openEnvironment(Session *session, Error *error) {
    Transaction *transaction = &session->transaction;
    transactionBegin(transaction, ORIGIN_LIBRARY, EDIT_BY_CALLBACK);
    transaction->random.seed = session->host.seed;
    lua_pushcfunction(session->lua, environmentOpen);
    return scriptCall(session->lua, 0, NULL, error) && transactionCommit(transaction, NULL, error);
}

Session *sessionCreate(SessionOptions options, Error *error) {
    Session *session = allocate(sizeof *session);
    session->options = options;
    session->source.folder = copyText(".");
    session->source.home = realpath(".", NULL);
    session->host = (Host){
        .sampleRate = options.sampleRate,
        .channels = options.channels,
        .inputChannels = options.inputChannels,
        .offline = options.offline,
        .dryRun = options.dryRun,
        .limits = !options.noLimiter,
        .overwrite = options.overwrite,
        .seed = options.seed,
        .sounds = libraryCreate(options.offline),
        .pathToWrite = sandboxPathToWrite,
    };
    librarySetBase(session->host.sounds, session->source.folder);
    session->engine = engineCreate((EngineOptions){
        .sampleRate = options.sampleRate,
        .channels = options.channels,
        .inputChannels = options.inputChannels,
        .limiter = !options.noLimiter,
        .measuresLoad = !options.offline,
    });
    session->rack = rackCreate(&session->host, session->engine, options.stems);
    session->patch = patchCreate(session->rack);
    session->lua = guardCreateState(&session->guard);
    session->patch->holderLives = taskHolderLives;
    session->patch->holderContext = session->lua;
    session->scheduler = (Scheduler){session->lua, session->patch};
    session->transaction = (Transaction){session->lua, session->patch, &session->scheduler};
    if (!addSounds(session, error) || !openEnvironment(session, error)) {
        sessionDestroy(session);
        return NULL;
    }
    return session;
}

void sessionDestroy(Session *session) {
    for (int i = session->services.count - 1; i >= 0; i--) {
        session->services.items[i].destroy(session->services.items[i].context);
    }
    stepsFree(&session->transaction);
    guardCloseState(session->lua);
    schedulerFree(&session->scheduler);
    patchDestroy(session->patch);
    rackDestroy(session->rack);
    engineDestroy(session->engine);
    collectGarbage();
    libraryDestroy(session->host.sounds);
    collectGarbage();
    sourceFree(&session->source);
    pathsFree(&session->writtenFiles);
    ARRAY_FREE(session->services);
    free(session);
}

void sessionAddService(Session *session, Service service) {
    ARRAY_PUSH(session->services, service);
}

/* Gives whether the session may go on. */
static bool survive(const Session *session, const Error *error) {
    if (!session->options.offline) {
        logMessage("error: %s", error->text);
    }
    return !session->options.offline;
}

static void tidy(Session *session) {
    collectGarbage();
    if (session->rack->now >= session->trimAt) {
        libraryTrim(session->host.sounds);
        session->trimAt = session->rack->now + (int64_t)session->host.sampleRate;
    }
}

/* With the task on top of the stack, or nil for a native one. */
static void endFailedTask(Session *session, int64_t id) {
    lua_State *lua = session->lua;
    Scheduler *scheduler = &session->scheduler;
    tasksDrop(lua, id, id + 1);
    patchLetGo(session->patch);
    session->transaction.loadedDigest = 0;
    if (!lua_isnil(lua, -1) && lua_getiuservalue(lua, -1, TASK_ON_FAILURE) == LUA_TFUNCTION) {
        Task *handler = taskCreate(scheduler, lua, TASK_SPAWNED, ORIGIN_LIBRARY);
        schedulerWaitUntil(scheduler, handler, scheduler->seconds);
    }
}

/* As an edit of its own. */
static bool runNextTask(Session *session, Error *error) {
    Transaction *transaction = &session->transaction;
    Wait wait;
    if (!schedulerTakeNext(&session->scheduler, &wait)) {
        return true;
    }
    int top = lua_gettop(session->lua);
    taskPush(session->lua, wait.id);
    transactionBegin(transaction, wait.origin, EDIT_BY_CALLBACK);
    bool ran = wait.native ? wait.native(wait.context, error)
                           : schedulerStart(&session->scheduler, session->lua, wait.id, 0, error);
    release(wait.context);
    if (!ran) {
        transactionRollback(transaction);
    }
    bool committed = ran && transactionCommit(transaction, NULL, error);
    if (!committed) {
        endFailedTask(session, wait.id);
    }
    lua_settop(session->lua, top);
    return committed;
}

bool sessionAdvance(Session *session, int64_t frame, Error *error) {
    Rack *rack = session->rack;
    for (int i = 0; i < session->services.count; i++) {
        session->services.items[i].poll(session->services.items[i].context);
    }
    while (rack->now < frame) {
        /* Waiting edits land first, so that what they end does not sound on their beat. */
        int64_t landing = quantizeLandingFrame(&session->transaction);
        if (landing <= rack->now || schedulerNextFrame(&session->scheduler) <= rack->now) {
            bool ran = landing <= rack->now ? quantizeLand(&session->transaction, error)
                                            : runNextTask(session, error);
            if (!ran && !survive(session, error)) {
                return false;
            }
            continue;
        }
        /* One plan serves all the edits of a frame. */
        rackUpdatePlan(rack);
        int64_t next = schedulerNextFrame(&session->scheduler);
        next = landing < next ? landing : next;
        next = rack->settleAt < next ? rack->settleAt : next;
        schedulerMoveTo(&session->scheduler, next < frame ? next : frame);
    }
    /* No command may reach the audio thread before the plan that holds its module. */
    rackUpdatePlan(rack);
    queueFlush(&session->engine->commands);
    tidy(session);
    return rackService(rack, error) || survive(session, error);
}

bool sessionRenderBlock(Session *session, Error *error) {
    if (!sessionAdvance(session, session->engine->frame + BLOCK_FRAMES, error)) {
        return false;
    }
    engineProcess(session->engine);
    return true;
}
