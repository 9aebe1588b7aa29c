/* The descriptors and the running patch as plain tables, for the library's help, graph and save. */
#include "core/bindings/convert.h"
#include "core/bindings/module_handle.h"
#include "core/graph/contract/registry.h"
#include "core/session/binding.h"
#include "core/session/task.h"

/* Pops a value into the list beneath it. */
static void append(lua_State *lua) {
    lua_rawseti(lua, -2, (lua_Integer)lua_rawlen(lua, -2) + 1);
}

static void pushEntry(lua_State *lua, const char *name, const char *doc) {
    lua_newtable(lua);
    setText(lua, "name", name);
    setText(lua, "doc", doc ? doc : "");
}

static void appendParam(lua_State *lua, const ParamInfo *info) {
    static const char *const kinds[] = {
        [PARAM_CONTINUOUS] = "continuous", [PARAM_NUMBER] = "number",
        [PARAM_INTEGER] = "integer",       [PARAM_SWITCH] = "switch",
        [PARAM_CHOICE] = "choice",         [PARAM_TEXT] = "text",
        [PARAM_TEXT_LIST] = "texts",       [PARAM_NUMBER_LIST] = "numbers",
    };
    pushEntry(lua, info->name, info->doc);
    setText(lua, "kind", kinds[info->kind]);
    setText(lua, "unit", info->unit);
    setNumber(lua, "min", info->min);
    setNumber(lua, "max", info->max);
    setSwitch(lua, "optional", info->optional);
    pushValue(lua, info, paramInitial(info));
    lua_setfield(lua, -2, "initial");
    lua_newtable(lua);
    for (int i = 0; info->choices && info->choices[i]; i++) {
        lua_pushstring(lua, info->choices[i]);
        append(lua);
    }
    lua_setfield(lua, -2, "choices");
    append(lua);
}

static void setPorts(lua_State *lua, const char *key, const PortInfo *ports, int count) {
    lua_newtable(lua);
    for (int i = 0; i < count; i++) {
        pushEntry(lua, ports[i].name, ports[i].doc);
        setSwitch(lua, "is_position", ports[i].kind == PORT_POSITION);
        append(lua);
    }
    lua_setfield(lua, -2, key);
}

static void appendMethod(lua_State *lua, const MethodInfo *info) {
    pushEntry(lua, info->name, info->doc);
    setNumber(lua, "options", info->options);
    setSwitch(lua, "takes_fields", info->takesFields);
    lua_newtable(lua);
    for (int i = 0; i < info->args.count; i++) {
        appendParam(lua, &info->args.items[i]);
    }
    lua_setfield(lua, -2, "args");
    append(lua);
}

static void pushTypeInfo(lua_State *lua, const ModuleType *type) {
    pushEntry(lua, type->name, type->doc);
    setText(lua, "family", type->family);
    setPorts(lua, "inputs", type->inputs.items, type->inputs.count);
    setPorts(lua, "outputs", type->outputs.items, type->outputs.count);
    lua_newtable(lua);
    for (int i = 0; i < paramCount(type); i++) {
        appendParam(lua, paramInfo(type, i));
    }
    lua_setfield(lua, -2, "params");
    lua_newtable(lua);
    for (int i = 0; i < type->methods.count; i++) {
        appendMethod(lua, &type->methods.items[i]);
    }
    lua_setfield(lua, -2, "methods");
    lua_newtable(lua);
    for (int i = 0; i < type->readouts.count; i++) {
        const ReadoutInfo *info = &type->readouts.items[i];
        pushEntry(lua, info->name, info->doc);
        setText(lua, "unit", info->unit);
        setSwitch(lua, "is_switch", info->isSwitch);
        setSwitch(lua, "is_list", info->item || info->isBitSet);
        append(lua);
    }
    lua_setfield(lua, -2, "readouts");
}

static int listTypes(lua_State *lua) {
    lua_newtable(lua);
    for (const ModuleType *const *type = moduleRegistry; *type; type++) {
        pushTypeInfo(lua, *type);
        append(lua);
    }
    return 1;
}

static void setUse(lua_State *lua, FieldUse use) {
    setSwitch(lua, "for_events", use != FOR_PATTERNS);
    setSwitch(lua, "for_patterns", use != FOR_EVENTS);
}

static void appendField(lua_State *lua, const FieldInfo *info) {
    static const char *const kinds[] = {
        [FIELD_NUMBER] = "number",
        [FIELD_NOTE] = "note",
        [FIELD_TEXT] = "text",
        [FIELD_SOUND] = "sound",
    };
    pushEntry(lua, info->name, info->doc);
    setText(lua, "group", info->group);
    setText(lua, "kind", kinds[info->kind]);
    setNumber(lua, "min", info->range.min);
    setNumber(lua, "max", info->range.max);
    setNumber(lua, "initial", info->initial);
    setSwitch(lua, "optional", info->optional);
    setSwitch(lua, "follows_bus", info->followsBus);
    setUse(lua, info->use);
    lua_newtable(lua);
    for (int i = 0; i < MOST_ALIASES && info->aliases[i].name; i++) {
        lua_newtable(lua);
        setText(lua, "name", info->aliases[i].name);
        setUse(lua, info->aliases[i].use);
        append(lua);
    }
    lua_setfield(lua, -2, "aliases");
    append(lua);
}

static const MethodInfo *methodNamed(const char *typeName, const char *name) {
    for (const ModuleType *const *type = moduleRegistry; *type; type++) {
        int method = strcmp((*type)->name, typeName) == 0 ? findMethod(*type, name) : -1;
        if (method >= 0) {
            return &(*type)->methods.items[method];
        }
    }
    return NULL;
}

/* fields(type, method). They are many, so they are no part of a type's own table. */
static int listFields(lua_State *lua) {
    const MethodInfo *method = methodNamed(luaL_checkstring(lua, 1), luaL_checkstring(lua, 2));
    luaL_argcheck(lua, method && method->listFields, 2, "not a method that lists its fields");
    lua_newtable(lua);
    for (const FieldInfo *const *field = method->listFields(); *field; field++) {
        if ((*field)->doc) {
            appendField(lua, *field);
        }
    }
    return 1;
}

/* Of a module, since a type that was made at run time is in no list. The fixed ones are kept. */
static int typeOf(lua_State *lua) {
    const ModuleType *type = checkNode(lua, 1, "type_of")->type;
    scriptPushTable(lua, "reelpatch.type_infos");
    if (lua_rawgetp(lua, -1, type) == LUA_TNIL) {
        pushTypeInfo(lua, type);
        if (!type->owner) {
            lua_pushvalue(lua, -1);
            lua_rawsetp(lua, -4, type);
        }
    }
    return 1;
}

/* The drafts of the open edit too, so that a patch can inspect itself as it loads. */
static int listModules(lua_State *lua) {
    Patch *patch = sessionOf(lua)->patch;
    lua_newtable(lua);
    for (Node *node = patch->nodes; node; node = node->hh.next) {
        if (patchKeepsNode(patch, node)) {
            pushNode(lua, node);
            append(lua);
        }
    }
    for (int i = 0; i < patch->drafts.count; i++) {
        if (patch->drafts.items[i]->alive) {
            pushNode(lua, patch->drafts.items[i]);
            append(lua);
        }
    }
    return 1;
}

static void appendCable(lua_State *lua, const Rack *rack, const Wire *wire) {
    const WireEnds *ends = &wire->ends;
    const Link *link =
        rackFindLink(rack, (LinkEnds){ends->from->unit, ends->to->unit, ends->output, ends->inlet});
    lua_newtable(lua);
    pushNode(lua, ends->from);
    lua_setfield(lua, -2, "from");
    pushNode(lua, ends->to);
    lua_setfield(lua, -2, "to");
    setText(lua, "output", ends->from->type->outputs.items[ends->output].name);
    setText(lua, "inlet", inletName(ends->to->type, ends->inlet));
    setNumber(lua, "amount", wire->amount);
    setSwitch(lua, "feedback", link && link->feedback);
    setNumber(lua, "channels", link ? link->channels : 1);
    append(lua);
}

static int listCables(lua_State *lua) {
    const Session *session = sessionOf(lua);
    const Patch *patch = session->patch;
    rackUpdatePlan(session->rack); /* which finds the feedback and the widths */
    lua_newtable(lua);
    for (const Wire *wire = patch->wires; wire; wire = wire->hh.next) {
        if (patchKeepsWire(patch, wire)) {
            appendCable(lua, session->rack, wire);
        }
    }
    return 1;
}

/* A setting can outlast the parameters that allowed it, as a cell does a grid that has shrunk. */
static bool wouldBeRefused(const Patch *patch, Node *node, const Call *call) {
    Setup setup = nodeSetup(patch, node);
    Error unused;
    Call *again = callCreate(node->type, call->method, &setup, (Request){call->args}, &unused);
    release(again);
    return again == NULL;
}

static void pushCall(lua_State *lua, const ModuleType *type, const Call *call) {
    const MethodInfo *info = &type->methods.items[call->method];
    lua_newtable(lua);
    setNumber(lua, "method", call->method + 1);
    for (int arg = 0; arg < call->argCount; arg++) {
        pushValue(lua, &info->args.items[arg], call->args[arg]);
        lua_rawseti(lua, -2, arg + 1);
    }
}

static int listSettings(lua_State *lua) {
    Node *node = checkLiveNode(lua, 1, "settings");
    lua_newtable(lua);
    for (int i = 0; i < node->settings.count; i++) {
        const Call *call = node->settings.items[i];
        pushCall(lua, node->type, call);
        setSwitch(lua, "refused", wouldBeRefused(sessionOf(lua)->patch, node, call));
        append(lua);
    }
    return 1;
}

static void appendRamp(lua_State *lua, Node *node, int param, Moment now) {
    const Ramp *ramp = valueRamp(node->values[param]);
    if (!ramp || rampIsOver(ramp, now)) {
        return;
    }
    lua_newtable(lua);
    setText(lua, "parameter", paramInfo(node->type, param)->name);
    setNumber(lua, "to", ramp->to);
    setSwitch(lua, "exponential", ramp->exponential);
    if (ramp->inBeats) {
        setNumber(lua, "beats", ramp->length - (now.beats - ramp->start.beats));
    } else {
        double frames = ramp->length - (double)(now.frame - ramp->start.frame);
        setNumber(lua, "seconds", frames / sessionOf(lua)->host.sampleRate);
    }
    append(lua);
}

/* What is left of a module's ramps. */
static int listRamps(lua_State *lua) {
    const Patch *patch = sessionOf(lua)->patch;
    Node *node = checkLiveNode(lua, 1, "ramps");
    node = node == patch->master && patch->masterDraft ? patch->masterDraft : node;
    lua_newtable(lua);
    for (int i = 0; i < node->type->params.count; i++) {
        appendRamp(lua, node, i, patchMoment(patch));
    }
    return 1;
}

static void appendAction(lua_State *lua, Node *node, const Call *call) {
    pushCall(lua, node->type, call);
    pushNode(lua, node);
    lua_setfield(lua, -2, "module");
    append(lua);
}

/* The actions that last, but for those of other callbacks; then those that the open edit has yet
 * to send, as far as their arguments say all. */
static int listActions(lua_State *lua) {
    const Patch *patch = sessionOf(lua)->patch;
    lua_newtable(lua);
    for (int i = 0; i < patch->holds.count; i++) {
        const Hold *hold = &patch->holds.items[i];
        if (patchKeepsNode(patch, hold->node) && (!hold->holder || hold->holder == patch->holder)) {
            appendAction(lua, hold->node, hold->call);
        }
    }
    for (int i = 0; i < patch->messages.count; i++) {
        const Message *message = &patch->messages.items[i];
        const Call *call = message->call;
        if (call && message->node->alive && message->holder == patch->holder && !call->payload &&
            callIsAction(message->node->type, call)) {
            appendAction(lua, message->node, call);
        }
    }
    return 1;
}

static int transportLoop(lua_State *lua) {
    TransportState state = patchTransport(sessionOf(lua)->patch);
    pushNumber(lua, state.loopFrom);
    pushNumber(lua, state.loopTo);
    return state.looping ? 2 : 0;
}

/* Where a callback's function starts, or where it is waiting. With its task on top of the stack. */
static Place placeOfTask(lua_State *lua) {
    Place place = {""};
    lua_Debug function;
    if (lua_getiuservalue(lua, -1, TASK_CODE) == LUA_TTHREAD) {
        place = scriptPlace(lua_tothread(lua, -1));
        lua_pop(lua, 1);
    } else if (lua_getinfo(lua, ">S", &function) && function.linedefined > 0) {
        snprintf(place.text, sizeof place.text, "%s:%d", function.short_src, function.linedefined);
    }
    return place;
}

/* Of the user's callbacks that wait and belong to no named loop; "" where there is no telling. */
static int listCallbackPlaces(lua_State *lua) {
    const Scheduler *scheduler = &sessionOf(lua)->scheduler;
    const WaitHeap *heaps[] = {&scheduler->frames, &scheduler->beats};
    lua_newtable(lua);
    for (int h = 0; h < COUNT_OF(heaps); h++) {
        for (int i = 0; i < heaps[h]->count; i++, lua_settop(lua, 1)) {
            const Wait *wait = &heaps[h]->items[i];
            const Task *task = taskPush(lua, wait->id);
            if (task && task->kind == TASK_CALLBACK && !task->loop && task->waits &&
                task->wait.ticket == wait->ticket) {
                lua_pushstring(lua, placeOfTask(lua).text);
                lua_rawseti(lua, 1, (lua_Integer)lua_rawlen(lua, 1) + 1);
            }
        }
    }
    return 1;
}

static int countTasks(lua_State *lua) {
    lua_pushinteger(lua, schedulerCountTasks(&sessionOf(lua)->scheduler, false));
    lua_pushinteger(lua, schedulerCountTasks(&sessionOf(lua)->scheduler, true));
    return 2;
}

static void openInspection(lua_State *lua) {
    static const luaL_Reg host[] = {
        {"types", listTypes},
        {"type_of", typeOf},
        {"modules", listModules},
        {"cables", listCables},
        {"settings", listSettings},
        {"actions", listActions},
        {"ramps", listRamps},
        {"callback_places", listCallbackPlaces},
        {"transport_loop", transportLoop},
        {"count_tasks", countTasks},
        {"fields", listFields},
        {0},
    };
    bindFunctions(lua, HOST_TABLE, host);
}

const Binding inspectionBinding = {openInspection};
