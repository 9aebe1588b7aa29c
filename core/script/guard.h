/* Keeps Lua within its limits of time and memory, and lets another thread interrupt it.
 *
 * Time is the CPU time of the thread that runs Lua, so neither a busy machine nor a suspended
 * program uses any up. */
#pragma once

#include <locale.h>
#include <lua.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stddef.h>

#include "core/base/error.h"
#include "core/script/heap.h"

enum { LUA_SECONDS_LIMIT = 5, LUA_MEGABYTES_LIMIT = 512 };

typedef struct {
    Heap heap;
    lua_State *mainThread;
    locale_t plainLocale;
    atomic_bool interrupted; /* [any] set it to stop the code that is running */
    bool tripped;

    /* Reading the CPU clock is a system call, so most runs end before it is first read. */
    double nextReading; /* a monotonic time; 0 until the first check on a frame */
    double cpuDeadline; /* 0 until that reading */
    int lendings;       /* see guardLend */

    /* What a watchdog may look at. It never touches the state itself. */
    _Atomic(lua_State *) running; /* the patch's code, or NULL: the limits bind only that */
    _Atomic pthread_t runner;
    atomic_bool inHost; /* see guardPause */
    atomic_uint pulse;  /* moves whenever Lua could be stopped */
} Guard;

/* The guard starts zeroed, and outlasts the state. */
lua_State *guardCreateState(Guard *guard);
void guardCloseState(lua_State *lua);

static inline Guard *guardOf(lua_State *lua) {
    return *(Guard **)lua_getextraspace(lua);
}

/* Around the patch's code. Leaving takes what entering gave. */
lua_State *guardEnter(Guard *guard, lua_State *thread);
void guardLeave(Guard *guard, lua_State *outer);

/* Starts the time limit afresh, for a new edit or a new frame. Sleeping for no time does not. */
void guardRestart(Guard *guard);

/* Around slow work of the host's, such as decoding, which is not the script's time. Resuming takes
 * what pausing gave. */
double guardPause(Guard *guard);
void guardResume(Guard *guard, double pausedAt);

/* Around edits that the host makes in the middle of a script's call. They use the script's time,
 * or a loop of them would never end. Reclaiming takes what lending gave. */
lua_State *guardLend(Guard *guard);
void guardReclaim(Guard *guard, lua_State *caller);
