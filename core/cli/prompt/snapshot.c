#include "core/cli/prompt/snapshot.h"

#include "core/base/clock.h"
#include "core/script/script.h"

/* Spelling out more would hold up the music; what was typed is kept all the same. */
enum { MOST_MODULES = 500 };

static const double FIRST_SECONDS = 0.03;
static const double MARGIN = 2.0;
static const double MOST_SHARE_OF_TIME = 0.02;

static double sumRevisions(const Rack *rack) {
    double sum = 0;
    for (int i = 0; i < rack->units.count; i++) {
        const Unit *unit = rack->units.items[i];
        int readout = findReadout(unit->type, "revision");
        sum += readout >= 0 && !unit->removed ? unit->instance->readouts[readout] : 0;
    }
    return sum;
}

/* As the library's own edit, which may write in that folder and has no more trust than that. A
 * failure is not worth a word on stage: what was typed is still kept. */
static void takeText(Snapshot *snapshot, Session *session) {
    lua_State *lua = session->lua;
    int top = lua_gettop(lua);
    int results = 0;
    Error error;
    session->recoveryFolder = realpath(snapshot->folder, NULL);
    session->host.recovers = true;
    scriptPushHostFunction(lua, "snapshot");
    lua_pushstring(lua, snapshot->folder);
    transactionBegin(&session->transaction, ORIGIN_LIBRARY, EDIT_BY_CALLBACK);
    if (scriptCall(lua, 1, &results, &error)) {
        snapshot->text = lua_isstring(lua, top + 1) ? copyText(lua_tostring(lua, top + 1)) : NULL;
        snapshot->progress.isBehind = lua_toboolean(lua, top + 2);
        transactionCommit(&session->transaction, NULL, &error);
    } else {
        snapshot->progress.isBehind = false;
        transactionRollback(&session->transaction);
    }
    lua_settop(lua, top);
    session->host.recovers = false;
    free(session->recoveryFolder);
    session->recoveryFolder = NULL;
}

static void look(LiveJob *job, Live *live) {
    Snapshot *snapshot = (Snapshot *)job;
    SnapshotProgress *progress = &snapshot->progress;
    Session *session = live->session;
    if (session->rack->units.count > MOST_MODULES) {
        progress->isBehind = false;
        return;
    }
    double revisions = sumRevisions(session->rack);
    bool hasChanged = snapshot->folder && progress->edits != session->transaction.userEdits;
    progress->isBehind = progress->isBehind || revisions != progress->revisions || hasChanged;
    progress->revisions = revisions;
    progress->edits = snapshot->folder ? session->transaction.userEdits : 0;
    snapshot->wantsFolder = progress->isBehind;
    if (!progress->isBehind || !snapshot->folder || monotonicSeconds() < progress->notBefore) {
        return;
    }
    liveGetAhead(live, MARGIN * progress->seconds);
    double started = threadSeconds();
    takeText(snapshot, session);
    progress->seconds = threadSeconds() - started;
    progress->notBefore = monotonicSeconds() + progress->seconds / MOST_SHARE_OF_TIME;
}

static void destroySnapshot(void *object) {
    Snapshot *snapshot = object;
    free(snapshot->folder);
    free(snapshot->text);
}

Snapshot *snapshotAsk(Live *live, Snapshot *last, const char *folder) {
    Snapshot *snapshot = sharedCreate(sizeof *snapshot, destroySnapshot);
    snapshot->job.run = look;
    snapshot->folder = folder ? copyText(folder) : NULL;
    snapshot->progress = last ? last->progress : (SnapshotProgress){.seconds = FIRST_SECONDS};
    release(last);
    livePost(live, &snapshot->job);
    return snapshot;
}
