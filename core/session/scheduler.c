#include "core/session/scheduler.h"

#include <lauxlib.h>

#include "core/script/record.h"
#include "core/script/script.h"

static const char TASKS[] = "reelpatch.tasks";
static const char SPARE_THREAD[] = "reelpatch.spare";

static double sampleRateOf(const Scheduler *scheduler) {
    return scheduler->patch->rack->host->sampleRate;
}

static bool comesBefore(const Wait *a, const Wait *b) {
    return a->due < b->due || (a->due == b->due && a->order < b->order);
}

static void heapPush(WaitHeap *heap, Wait wait) {
    ARRAY_PUSH(*heap, wait);
    int at = heap->count - 1;
    for (; at > 0 && comesBefore(&wait, &heap->items[(at - 1) / 2]); at = (at - 1) / 2) {
        heap->items[at] = heap->items[(at - 1) / 2];
    }
    heap->items[at] = wait;
}

static Wait heapPop(WaitHeap *heap) {
    Wait first = heap->items[0];
    Wait last = heap->items[--heap->count];
    int at = 0;
    for (int child = 1; child < heap->count; at = child, child = 2 * at + 1) {
        child +=
            child + 1 < heap->count && comesBefore(&heap->items[child + 1], &heap->items[child]);
        if (!comesBefore(&heap->items[child], &last)) {
            break;
        }
        heap->items[at] = heap->items[child];
    }
    heap->items[at] = last;
    return first;
}

/* Pops the task's new value. */
static void setTask(lua_State *lua, int64_t id) {
    scriptPushTable(lua, TASKS);
    lua_insert(lua, -2);
    lua_rawseti(lua, -2, id);
    lua_pop(lua, 1);
}

static int pushTask(lua_State *lua, int64_t id) {
    scriptPushTable(lua, TASKS);
    int type = lua_rawgeti(lua, -1, id);
    lua_remove(lua, -2);
    return type;
}

static bool taskLives(lua_State *lua, int64_t id) {
    bool lives = pushTask(lua, id) != LUA_TNIL;
    lua_pop(lua, 1);
    return lives;
}

int64_t schedulerAddTask(Scheduler *scheduler, lua_State *lua) {
    if (scheduler->frames.count + scheduler->beats.count >= MAX_TASKS) {
        luaL_error(lua, "too many callbacks are waiting: the limit is %d", MAX_TASKS);
    }
    setTask(lua, ++scheduler->lastId);
    return scheduler->lastId;
}

void schedulerEndTasks(lua_State *lua, int64_t first, int64_t end) {
    for (int64_t id = first; id < end; id++) {
        lua_pushnil(lua);
        setTask(lua, id);
    }
}

void schedulerCancel(lua_State *lua, int64_t id) {
    scriptPushTable(lua, TASKS);
    lua_pushinteger(lua, id);
    recordSaveField(lua, -2, -1);
    lua_pop(lua, 2);
    schedulerEndTasks(lua, id, id + 1);
}

static void addWait(Scheduler *scheduler, WaitHeap *heap, Wait wait) {
    wait.order = ++scheduler->lastOrder;
    wait.since = scheduler->patch->rack->now;
    heapPush(heap, wait);
}

void schedulerWaitUntil(Scheduler *scheduler, int64_t id, Origin origin, double seconds) {
    double frame = floor(seconds * sampleRateOf(scheduler) + 0.5);
    addWait(scheduler, &scheduler->frames,
            (Wait){.due = frame, .id = id, .origin = origin, .seconds = seconds});
}

void schedulerCallAt(Scheduler *scheduler, int64_t frame, NativeTask task, void *context) {
    frame = frame > scheduler->patch->rack->now ? frame : scheduler->patch->rack->now;
    addWait(scheduler, &scheduler->frames,
            (Wait){.due = (double)frame,
                   .origin = ORIGIN_LIBRARY,
                   .seconds = (double)frame / sampleRateOf(scheduler),
                   .native = task,
                   .context = context});
}

void schedulerWaitForBeat(Scheduler *scheduler, int64_t id, double beat) {
    addWait(scheduler, &scheduler->beats, (Wait){.due = beat, .id = id, .origin = ORIGIN_LIBRARY});
}

/* A task that has run on this frame already waits for the multiple after it. */
static double nextMultiple(Scheduler *scheduler, const Wait *wait) {
    TransportState state = patchTransport(scheduler->patch);
    state.songPositionBeats -= wait->offset;
    if (wait->since == scheduler->patch->rack->now && state.playing) {
        state.songPositionBeats += state.beatsPerFrame;
    }
    return (double)transportNextStep(&state, wait->period) * wait->period + wait->offset;
}

void schedulerWaitForMultiple(Scheduler *scheduler, int64_t id, double period, double offset) {
    Wait wait = {.id = id, .origin = scheduler->patch->origin, .period = period, .offset = offset};
    wait.since = scheduler->patch->rack->now;
    wait.due = nextMultiple(scheduler, &wait);
    addWait(scheduler, &scheduler->beats, wait);
}

static void dropPatchWaits(lua_State *lua, WaitHeap *heap, int64_t end) {
    WaitHeap all = *heap;
    *heap = (WaitHeap){0};
    for (int i = 0; i < all.count; i++) {
        const Wait *wait = &all.items[i];
        if (wait->origin == ORIGIN_PATCH && wait->id < end) {
            schedulerEndTasks(lua, wait->id, wait->id + 1);
        } else if (wait->native || taskLives(lua, wait->id)) {
            heapPush(heap, *wait);
        }
    }
    ARRAY_FREE(all);
}

void schedulerEndPatchTasks(Scheduler *scheduler, int64_t end) {
    dropPatchWaits(scheduler->lua, &scheduler->frames, end);
    dropPatchWaits(scheduler->lua, &scheduler->beats, end);
    if (scheduler->thread && scheduler->patch->origin == ORIGIN_PATCH && scheduler->id < end) {
        schedulerEndTasks(scheduler->lua, scheduler->id, scheduler->id + 1);
    }
}

/* Replaces the function on top of the stack by a thread that holds it. Most callbacks never sleep,
 * and share one thread. */
static lua_State *wrapInThread(Scheduler *scheduler, lua_State *lua) {
    lua_State *thread = scheduler->spareThread;
    scheduler->spareThread = NULL;
    if (thread) {
        lua_getfield(lua, LUA_REGISTRYINDEX, SPARE_THREAD);
    } else {
        thread = lua_newthread(lua);
    }
    lua_insert(lua, -2);
    lua_xmove(lua, thread, 1);
    return thread;
}

/* With the task's thread on top of the stack, which this pops. */
static void settleTask(Scheduler *scheduler, lua_State *lua, int64_t id, int status) {
    if (status == LUA_YIELD && taskLives(lua, id)) {
        setTask(lua, id);
        return;
    }
    schedulerEndTasks(lua, id, id + 1);
    if (status != LUA_OK) {
        lua_pop(lua, 1);
        return;
    }
    lua_State *thread = lua_tothread(lua, -1);
    lua_settop(thread, 0);
    scheduler->spareThread = thread;
    lua_setfield(lua, LUA_REGISTRYINDEX, SPARE_THREAD);
}

bool schedulerStart(Scheduler *scheduler, lua_State *lua, int64_t id, int args, Error *error) {
    int type = pushTask(lua, id);
    if (type == LUA_TNIL) {
        lua_pop(lua, args + 1);
        return true;
    }
    lua_State *thread = type == LUA_TTHREAD ? lua_tothread(lua, -1) : wrapInThread(scheduler, lua);
    lua_insert(lua, -args - 1);
    lua_checkstack(thread, args);
    lua_xmove(lua, thread, args);

    lua_State *outerThread = scheduler->thread;
    int64_t outerId = scheduler->id;
    scheduler->thread = thread;
    scheduler->id = id;
    int results = 0;
    int status = scriptResume(thread, args, &results, error);
    if (status == LUA_YIELD && !scheduler->sleeps) {
        errorSet(error, "%s: a callback waits with clock.sleep or clock.sync, not with yield",
                 scriptPlace(thread).text);
        status = LUA_ERRRUN;
    }
    scheduler->sleeps = false;
    scheduler->thread = outerThread;
    scheduler->id = outerId;
    settleTask(scheduler, lua, id, status);
    return status == LUA_OK || status == LUA_YIELD;
}

static void followJump(Scheduler *scheduler) {
    lua_State *lua = scheduler->lua;
    WaitHeap all = scheduler->beats;
    scheduler->beats = (WaitHeap){0};
    scheduler->jumpsSeen = scheduler->patch->transport.jumps;
    for (int i = 0; i < all.count; i++) {
        Wait wait = all.items[i];
        if (wait.period > 0) {
            wait.due = nextMultiple(scheduler, &wait);
            heapPush(&scheduler->beats, wait);
        } else {
            schedulerEndTasks(lua, wait.id, wait.id + 1);
        }
    }
    ARRAY_FREE(all);

    scriptPushTable(lua, JUMP_LISTENERS);
    for (int i = 1; lua_rawgeti(lua, -1, i) != LUA_TNIL; i++) {
        setTask(lua, ++scheduler->lastId);
        schedulerWaitUntil(scheduler, scheduler->lastId, ORIGIN_LIBRARY,
                           (double)scheduler->patch->rack->now / sampleRateOf(scheduler));
    }
    lua_pop(lua, 2);
}

static int countTasksIn(lua_State *lua, const WaitHeap *heap, bool ofLibrary) {
    int count = 0;
    for (int i = 0; i < heap->count; i++) {
        const Wait *wait = &heap->items[i];
        count += (wait->origin == ORIGIN_LIBRARY) == ofLibrary && taskLives(lua, wait->id);
    }
    return count;
}

int schedulerCountTasks(Scheduler *scheduler, bool ofLibrary) {
    return countTasksIn(scheduler->lua, &scheduler->frames, ofLibrary) +
           countTasksIn(scheduler->lua, &scheduler->beats, ofLibrary);
}

static int64_t firstFrameWait(const Scheduler *scheduler) {
    return scheduler->frames.count ? (int64_t)scheduler->frames.items[0].due : NEVER;
}

int64_t schedulerNextFrame(Scheduler *scheduler) {
    const Transport *transport = &scheduler->patch->transport;
    if (transport->jumps != scheduler->jumpsSeen) {
        return scheduler->patch->rack->now;
    }
    int64_t next = transportWrapFrame(transport);
    if (scheduler->beats.count) {
        int64_t frame = transportFrameOfBeat(transport, scheduler->beats.items[0].due);
        next = frame < next ? frame : next;
    }
    return firstFrameWait(scheduler) < next ? firstFrameWait(scheduler) : next;
}

/* On one frame the timed tasks go first, so a pattern that they replace does not sound again. */
bool schedulerTakeNext(Scheduler *scheduler, Wait *wait) {
    int64_t now = scheduler->patch->rack->now;
    patchTransport(scheduler->patch);
    if (scheduler->patch->transport.jumps != scheduler->jumpsSeen) {
        followJump(scheduler);
        return false;
    }
    bool timed = firstFrameWait(scheduler) <= now;
    *wait = heapPop(timed ? &scheduler->frames : &scheduler->beats);
    scheduler->seconds = timed ? wait->seconds : (double)now / sampleRateOf(scheduler);

    return true;
}

void schedulerMoveTo(Scheduler *scheduler, int64_t frame) {
    scheduler->patch->rack->now = frame;
    scheduler->seconds = (double)frame / sampleRateOf(scheduler);
    patchTransport(scheduler->patch);
    guardRestart(guardOf(scheduler->lua));
}

void schedulerFree(Scheduler *scheduler) {
    for (int i = 0; i < scheduler->frames.count; i++) {
        release(scheduler->frames.items[i].context);
    }
    ARRAY_FREE(scheduler->frames);
    ARRAY_FREE(scheduler->beats);
}
