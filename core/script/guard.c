#include "core/script/guard.h"

#include "core/base/clock.h"
#include "core/script/place.h"

enum { INSTRUCTIONS_PER_CHECK = 2000 };

static const double STUCK_AFTER_SECONDS = 2.0;
static const double LEAST_EXCUSED_SECONDS = 0.001;

static void *allocateCapped(void *context, void *memory, size_t oldBytes, size_t newBytes) {
    Guard *guard = context;
    bool capped = atomic_load_explicit(&guard->running, memory_order_relaxed) != NULL;
    size_t limit = capped ? (size_t)LUA_MEGABYTES_LIMIT << 20 : SIZE_MAX;
    return heapResize(&guard->heap, memory, oldBytes, newBytes, limit);
}

/* On a busy machine Lua gets longer, once, by the time that it was kept waiting. */
static bool isOverdue(Guard *guard) {
    double deadline = guard->deadline;
    if (guard->cpuAtStart == 0) {
        guard->cpuAtStart = threadSeconds();
    }
    if (deadline == 0 || monotonicSeconds() <= deadline) {
        return false;
    }
    double owed = LUA_SECONDS_LIMIT - (threadSeconds() - guard->cpuAtStart);
    if (owed < LEAST_EXCUSED_SECONDS || guard->extended) {
        return true;
    }
    guard->extended = true;
    guard->deadline = deadline + owed;
    return false;
}

/* Once tripped it raises at every instruction, so that no pcall can swallow it. */
static void checkLimits(lua_State *lua, lua_Debug *event) {
    (void)event;
    Guard *guard = guardOf(lua);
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
    if (guard->deadline == 0) {
        guard->deadline = monotonicSeconds() + LUA_SECONDS_LIMIT;
        guard->cpuAtStart = 0;
        guard->extended = false;
    }
    return atomic_exchange(&guard->running, thread);
}

void guardLeave(Guard *guard, lua_State *outer) {
    guard->running = outer;
    if (guard->tripped && !outer) {
        guard->tripped = false;
        guard->interrupted = false;
        guardRestart(guard);
    }
}

void guardRestart(Guard *guard) {
    if (!guard->running) {
        atomic_store_explicit(&guard->deadline, 0, memory_order_relaxed);
    }
}

double guardPause(Guard *guard) {
    atomic_store_explicit(&guard->inHost, true, memory_order_relaxed);
    return monotonicSeconds();
}

void guardResume(Guard *guard, double pausedAt) {
    double taken = monotonicSeconds() - pausedAt;
    if (taken > LEAST_EXCUSED_SECONDS && guard->deadline > 0) {
        guard->deadline = guard->deadline + taken;
    }
    atomic_store_explicit(&guard->inHost, false, memory_order_release);
}

bool guardIsStuck(Guard *guard, Error *error) {
    lua_State *thread = guard->running;
    double deadline = guard->deadline;
    if (!thread || guard->inHost || deadline == 0 ||
        monotonicSeconds() < deadline + STUCK_AFTER_SECONDS) {
        return false;
    }
    /* A stuck thread's stack stands still, so it can be read from here. */
    Place place = scriptPlace(thread);
    errorSet(error, "%s: Lua ran for %d s without yielding, inside one call that cannot be stopped",
             place.text, LUA_SECONDS_LIMIT);
    return true;
}
