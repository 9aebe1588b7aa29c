/* The tasks that live. One that is ended by an edit keeps its place, and comes back if the edit
 * fails or is undone. */
#pragma once

#include "core/session/scheduler.h"

/* Pops a function. The task does not run before it is started or made to wait. */
Task *taskCreate(Scheduler *scheduler, lua_State *lua, TaskKind kind, Origin origin);

/* NULL unless it lives; the second then pushes nil. */
Task *taskFind(lua_State *lua, int64_t id);
Task *taskPush(lua_State *lua, int64_t id);

/* Ends the ids from `first` up to `end` for good. */
void tasksDrop(lua_State *lua, int64_t first, int64_t end);

/* These end tasks as part of the open edit. */
void taskCancel(Scheduler *scheduler, lua_State *lua, int64_t id);
void tasksCancelCallbacks(Scheduler *scheduler, lua_State *lua);

/* What the patch file has started, but for named loops and their own. */
void tasksCancelOfPatch(Scheduler *scheduler, lua_State *lua);

/* As an edit ends: has the tasks that it made, from `first` on, end if it is taken back. */
void tasksRecordNew(Scheduler *scheduler, lua_State *lua, int64_t first);

/* A callback and all that descend from it are a family, since one of them often ends the note that
 * another began. What a callback holds as it returns goes to its family, and is let go if the last
 * of that is cut short. If the last returns, it stays open. */
void taskBequeath(Scheduler *scheduler, lua_State *lua, const Task *task);

/* For Patch.holderLives. */
bool taskHolderLives(void *lua, int64_t holder);
