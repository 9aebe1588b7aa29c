/* Keeps Lua within its limits of time and memory, and lets another thread interrupt it. */
#pragma once

#include <lua.h>
#include <stdatomic.h>
#include <stddef.h>

#include "core/base/error.h"
#include "core/script/heap.h"

enum { LUA_SECONDS_LIMIT = 5, LUA_MEGABYTES_LIMIT = 512 };

struct Session;

typedef struct {
    Heap heap;
    _Atomic(lua_State *) running; /* the patch's code, or NULL: the limits bind only that */
    _Atomic double deadline;      /* 0 until Lua first runs on a frame */
    atomic_bool interrupted;      /* [any] set it to stop the code that is running */
    atomic_bool inHost;           /* see guardPause */
    double cpuAtStart;            /* read at the first check, which most callbacks never reach */
    bool extended, tripped;
} Guard;

lua_State *guardCreateState(struct Session *session);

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
