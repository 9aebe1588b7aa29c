#include "core/session/scheduler.h"

#include <lauxlib.h>

#include "core/script/script.h"
#include "core/session/task.h"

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

static bool isAwaited(lua_State *lua, const Wait *wait) {
    const Task *task = wait->native ? NULL : taskFind(lua, wait->id);
    return wait->native || (task && task->wait.ticket == wait->ticket);
}

/* A wait that has an order already keeps its place among those of its frame. */
static void addWait(Scheduler *scheduler, WaitHeap *heap, Task *task, Wait wait) {
    wait.ticket = ++scheduler->lastOrder;
    wait.order = wait.order ? wait.order : wait.ticket;
    if (task) {
        wait.id = task->id;
        wait.origin = task->origin;
        task->wait = wait;
        task->waits = true;
    }
    heapPush(heap, wait);
}

static double frameAt(const Scheduler *scheduler, double seconds) {
    return floor(seconds * sampleRateOf(scheduler) + 0.5);
}

void schedulerWaitUntil(Scheduler *scheduler, Task *task, double seconds) {
    addWait(scheduler, &scheduler->frames, task,
            (Wait){.due = frameAt(scheduler, seconds), .seconds = seconds});
}

void schedulerCallAt(Scheduler *scheduler, int64_t frame, NativeTask task, void *context) {
    frame = frame > scheduler->patch->rack->now ? frame : scheduler->patch->rack->now;
    addWait(scheduler, &scheduler->frames, NULL,
            (Wait){.due = (double)frame,
                   .origin = ORIGIN_LIBRARY,
                   .seconds = (double)frame / sampleRateOf(scheduler),
                   .native = task,
                   .context = context});
}

void schedulerWaitForBeat(Scheduler *scheduler, Task *task, double beat) {
    addWait(scheduler, &scheduler->beats, task, (Wait){.due = beat});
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

void schedulerWaitForMultiple(Scheduler *scheduler, Task *task, double period, double offset) {
    Wait wait = {.period = period, .offset = offset, .since = scheduler->patch->rack->now};
    wait.due = nextMultiple(scheduler, &wait);
    addWait(scheduler, &scheduler->beats, task, wait);
}

bool schedulerWaitAgain(Scheduler *scheduler, Task *task) {
    int64_t now = scheduler->patch->rack->now;
    Wait wait = task->wait;
    wait.order = task->endedAt == now ? wait.order : 0;
    if (wait.period > 0) {
        wait.since = wait.since == task->endedAt ? now : wait.since;
        wait.due = nextMultiple(scheduler, &wait);
        addWait(scheduler, &scheduler->beats, task, wait);
        return true;
    }
    if (!wait.isFixed) {
        wait.seconds += (double)(now - task->endedAt) / sampleRateOf(scheduler);
        wait.due += (double)(now - task->endedAt);
    } else if (wait.due < (double)now) {
        if (!scheduler->runsLateTasks || task->origin != ORIGIN_PROMPT) {
            return false;
        }
        wait.seconds = (double)now / sampleRateOf(scheduler);
        wait.due = (double)now;
    }
    addWait(scheduler, &scheduler->frames, task, wait);
    return true;
}

static void tidyHeap(lua_State *lua, WaitHeap *heap) {
    WaitHeap all = *heap;
    *heap = (WaitHeap){0};
    for (int i = 0; i < all.count; i++) {
        if (isAwaited(lua, &all.items[i])) {
            heapPush(heap, all.items[i]);
        }
    }
    ARRAY_FREE(all);
}

void schedulerTidy(Scheduler *scheduler, lua_State *lua) {
    tidyHeap(lua, &scheduler->frames);
    tidyHeap(lua, &scheduler->beats);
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

/* With the task and its thread on top of the stack, which this pops. */
static void settleTask(Scheduler *scheduler, lua_State *lua, Task *task, int status) {
    if (status == LUA_YIELD) {
        lua_setiuservalue(lua, -2, TASK_CODE);
        lua_pop(lua, 1);
        return;
    }
    bool returned = status == LUA_OK && taskFind(lua, task->id);
    task->finished = true;
    tasksDrop(lua, task->id, task->id + 1);
    if (returned) {
        taskBequeath(scheduler, lua, task);
    }
    if (status != LUA_OK) {
        lua_pop(lua, 2);
        return;
    }
    lua_State *thread = lua_tothread(lua, -1);
    lua_settop(thread, 0);
    scheduler->spareThread = thread;
    lua_setfield(lua, LUA_REGISTRYINDEX, SPARE_THREAD);
    lua_pop(lua, 1);
}

static int resume(Scheduler *scheduler, Task *task, lua_State *thread, int args, Error *error) {
    Patch *patch = scheduler->patch;
    lua_State *outerThread = scheduler->thread;
    Task *outerTask = scheduler->task;
    int64_t outerHolder = patch->holder;
    unsigned holdsBefore = patch->holdsTaken;
    scheduler->thread = thread;
    scheduler->task = task;
    patch->holder = task->id;
    task->waits = false;

    int results = 0;
    int status = scriptResume(thread, args, &results, error);
    if (status == LUA_YIELD && !scheduler->sleeps) {
        errorSet(error, "%s: a callback waits with clock.sleep or clock.sync, not with yield",
                 scriptPlace(thread).text);
        status = LUA_ERRRUN;
    }

    task->hasHeld |= patch->holdsTaken != holdsBefore;
    patch->holder = outerHolder;
    scheduler->sleeps = false;
    scheduler->thread = outerThread;
    scheduler->task = outerTask;
    return status;
}

bool schedulerStart(Scheduler *scheduler, lua_State *lua, int64_t id, int args, Error *error) {
    Task *task = taskPush(lua, id);
    if (!task) {
        lua_pop(lua, args + 1);
        return true;
    }
    lua_State *thread = lua_getiuservalue(lua, -1, TASK_CODE) == LUA_TTHREAD
                            ? lua_tothread(lua, -1)
                            : wrapInThread(scheduler, lua);
    lua_rotate(lua, -args - 2, 2);
    lua_checkstack(thread, args);
    lua_xmove(lua, thread, args);
    int status = resume(scheduler, task, thread, args, error);
    settleTask(scheduler, lua, task, status);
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
            tasksDrop(lua, wait.id, wait.id + 1);
        }
    }
    ARRAY_FREE(all);

    scriptPushTable(lua, JUMP_LISTENERS);
    for (int i = 1; lua_rawgeti(lua, -1, i) != LUA_TNIL; i++) {
        schedulerWaitUntil(scheduler, taskCreate(scheduler, lua, TASK_TIMER, ORIGIN_LIBRARY),
                           (double)scheduler->patch->rack->now / sampleRateOf(scheduler));
    }
    lua_pop(lua, 2);
}

static int countTasksIn(lua_State *lua, const WaitHeap *heap, bool ofLibrary) {
    int count = 0;
    for (int i = 0; i < heap->count; i++) {
        const Wait *wait = &heap->items[i];
        count +=
            (wait->origin == ORIGIN_LIBRARY) == ofLibrary && !wait->native && isAwaited(lua, wait);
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
    return isAwaited(scheduler->lua, wait);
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
