/* Keeps Lua within its limits of time and memory, and lets another thread interrupt it. */
#pragma once

#include <locale.h>
#include <lua.h>
#include <stdatomic.h>
#include <stddef.h>

#include "core/base/error.h"
#include "core/script/heap.h"

enum { LUA_SECONDS_LIMIT = 5, LUA_MEGABYTES_LIMIT = 512 };

typedef struct {
    Heap heap;
    lua_State *mainThread;
    locale_t plainLocale;
    _Atomic(lua_State *) running; /* the patch's code, or NULL: the limits bind only that */
    _Atomic double deadline;      /* 0 until Lua first runs on a frame */
    atomic_bool interrupted;      /* [any] set it to stop the code that is running */
    atomic_bool inHost;           /* see guardPause */
    double cpuAtStart;            /* read at the first check, which most callbacks never reach */
    bool extended, tripped;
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

/* [any] Whether Lua is past its limit inside one library call, such as a pathological string
 * pattern, where nothing can stop it. */
bool guardIsStuck(Guard *guard, Error *error);
