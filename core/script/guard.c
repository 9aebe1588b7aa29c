#include "core/script/guard.h"

#include "core/base/clock.h"

enum { INSTRUCTIONS_PER_CHECK = 2000 };

static const double UNTIMED_SECONDS = 0.1;
static const double LEAST_EXCUSED_SECONDS = 0.001;

static void *allocateCapped(void *context, void *memory, size_t oldBytes, size_t newBytes) {
    Guard *guard = context;
    bool capped = atomic_load_explicit(&guard->running, memory_order_relaxed) != NULL;
    size_t limit = capped ? (size_t)LUA_MEGABYTES_LIMIT << 20 : SIZE_MAX;
    return heapResize(&guard->heap, memory, oldBytes, newBytes, limit);
}

static void beat(Guard *guard) {
    unsigned pulse = atomic_load_explicit(&guard->pulse, memory_order_relaxed);
    atomic_store_explicit(&guard->pulse, pulse + 1, memory_order_relaxed);
}

/* CPU time passes no faster than the clock, which tells when it is next worth reading. */
static bool isOverdue(Guard *guard) {
    double now = monotonicSeconds();
    if (guard->nextReading == 0) {
        guard->nextReading = now + UNTIMED_SECONDS;
    }
    if (now < guard->nextReading) {
        return false;
    }
    double cpu = threadSeconds();
    if (guard->cpuDeadline == 0) {
        guard->cpuDeadline = cpu + LUA_SECONDS_LIMIT;
    }
    guard->nextReading = now + (guard->cpuDeadline - cpu);
    return cpu >= guard->cpuDeadline;
}

/* Once tripped it raises at every instruction, so that no pcall can swallow it. */
static void checkLimits(lua_State *lua, lua_Debug *event) {
    (void)event;
    Guard *guard = guardOf(lua);
    beat(guard);
    guard->tripped = guard->running && (guard->tripped || guard->interrupted || isOverdue(guard));
    int count = guard->tripped ? 1 : INSTRUCTIONS_PER_CHECK;
    if (lua_gethookcount(lua) != count) {
        lua_sethook(lua, checkLimits, LUA_MASKCOUNT, count);
    }
    if (!guard->tripped) {
        return;
    }
    if (guard->interrupted) {
        lua_pushliteral(lua, "interrupted");
    } else {
        lua_pushfstring(lua,
                        "Lua ran for %d s without yielding; a loop needs clock.sleep or "
                        "clock.sync",
                        LUA_SECONDS_LIMIT);
    }
    lua_error(lua);
}

lua_State *guardCreateState(Guard *guard) {
    guard->plainLocale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    lua_State *lua = lua_newstate(allocateCapped, guard);
    guard->mainThread = lua;
    *(Guard **)lua_getextraspace(lua) = guard;
    /* Coroutines inherit the hook only as they are made, so it comes before any script. */
    lua_sethook(lua, checkLimits, LUA_MASKCOUNT, INSTRUCTIONS_PER_CHECK);
    return lua;
}

void guardCloseState(lua_State *lua) {
    Guard *guard = guardOf(lua);
    lua_close(lua);
    heapFree(&guard->heap);
    freelocale(guard->plainLocale);
}

lua_State *guardEnter(Guard *guard, lua_State *thread) {
    beat(guard);
    atomic_store_explicit(&guard->runner, pthread_self(), memory_order_relaxed);
    return atomic_exchange(&guard->running, thread);
}

void guardLeave(Guard *guard, lua_State *outer) {
    guard->running = outer;
    if (guard->tripped && !outer) {
        guard->tripped = false;
        guard->interrupted = guard->interrupted && guard->lendings > 0;
        guardRestart(guard);
    }
}

void guardRestart(Guard *guard) {
    if (!guard->running && guard->lendings == 0) {
        guard->nextReading = guard->cpuDeadline = 0;
    }
}

double guardPause(Guard *guard) {
    atomic_store_explicit(&guard->inHost, true, memory_order_relaxed);
    return guard->cpuDeadline > 0 ? threadSeconds() : 0;
}

void guardResume(Guard *guard, double pausedAt) {
    double taken = pausedAt > 0 ? threadSeconds() - pausedAt : 0;
    if (taken > LEAST_EXCUSED_SECONDS && guard->cpuDeadline > 0) {
        guard->cpuDeadline += taken;
    }
    beat(guard);
    atomic_store_explicit(&guard->inHost, false, memory_order_release);
}

lua_State *guardLend(Guard *guard) {
    guard->lendings++;
    return atomic_exchange(&guard->running, NULL);
}

void guardReclaim(Guard *guard, lua_State *caller) {
    guard->lendings--;
    guard->running = caller;
}
