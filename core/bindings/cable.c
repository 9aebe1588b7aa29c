/* connect, disconnect and m:port. */
#include "core/base/suggest.h"
#include "core/bindings/convert.h"
#include "core/bindings/module_handle.h"
#include "core/session/binding.h"

static const char PORT_METATABLE[] = "port";
static const ParamInfo amountInfo = {"amount", .min = -1e9, .max = 1e9};

/* One name may be both an inlet and an output. The module is the userdata's user value. */
typedef struct {
    int inlet, output; /* -1 where it is not */
} Port;

/* A module, or one of its ports, as a link of a chain. */
typedef struct {
    Node *node;
    Port port;
} Stop;

static void listPort(Error *list, Suggestion *suggestion, const char *name) {
    errorSet(list, "%s%s%s", list->text, list->text[0] ? ", " : "", name);
    suggestionOffer(suggestion, name);
}

static int raiseUnknownPort(lua_State *lua, const ModuleType *type, const char *name) {
    if (findParam(type, name) >= 0) {
        return luaL_error(lua, "%s's '%s' is not continuous, so it takes no cable", type->name,
                          name);
    }
    Suggestion suggestion = {.wrong = name};
    Error list = {""};
    for (int i = 0; i < inletCount(type); i++) {
        if (findInlet(type, inletName(type, i)) == i) {
            listPort(&list, &suggestion, inletName(type, i));
        }
    }
    for (int i = 0; i < type->outputs.count; i++) {
        listPort(&list, &suggestion, type->outputs.items[i].name);
    }
    const char *hint = suggestionHint(&suggestion);
    return luaL_error(lua, "%s has no port '%s'%s%s", type->name, name,
                      hint[0] ? hint : "; its ports are ", hint[0] ? "" : list.text);
}

int makePort(lua_State *lua) {
    const ModuleType *type = checkLiveNode(lua, 1, "m:port(name)")->type;
    const char *name = luaL_checkstring(lua, 2);
    Port found = {findInlet(type, name), findOutput(type, name)};
    if (found.inlet < 0 && found.output < 0) {
        return raiseUnknownPort(lua, type, name);
    }
    *(Port *)lua_newuserdatauv(lua, sizeof found, 1) = found;
    luaL_setmetatable(lua, PORT_METATABLE);
    lua_pushvalue(lua, 1);
    lua_setiuservalue(lua, -2, 1);
    return 1;
}

static Stop checkStop(lua_State *lua, int index, const char *caller) {
    const Port *port = luaL_testudata(lua, index, PORT_METATABLE);
    if (port) {
        lua_getiuservalue(lua, index, 1);
        Stop stop = {checkLiveNode(lua, -1, caller), *port};
        lua_pop(lua, 1);
        return stop;
    }
    if (!toNode(lua, index)) {
        luaL_error(lua, "%s: argument %d must be a module or a port, not %s", caller, index,
                   describeValue(lua, index));
    }
    return (Stop){checkLiveNode(lua, index, caller), {-1, -1}};
}

/* Inside a chain, a port that names one side leaves the other side at its default. */
static void checkDirection(lua_State *lua, Stop first, Stop last) {
    if (first.port.inlet >= 0 && first.port.output < 0) {
        luaL_error(lua, "connect: %s's '%s' is an input, so a cable cannot start there",
                   nodeLabel(first.node), inletName(first.node->type, first.port.inlet));
    }
    if (last.port.output >= 0 && last.port.inlet < 0) {
        luaL_error(lua, "connect: %s's '%s' is an output, so a cable cannot end there",
                   nodeLabel(last.node), last.node->type->outputs.items[last.port.output].name);
    }
}

static WireEnds endsBetween(Stop from, Stop to) {
    return (WireEnds){from.node, to.node, maxInt(from.port.output, 0), maxInt(to.port.inlet, 0)};
}

static void checkEndsExist(lua_State *lua, Stop from, Stop to) {
    if (from.node->type->outputs.count == 0) {
        luaL_error(lua, "connect: %s has no output", nodeLabel(from.node));
    }
    if (to.port.inlet < 0 && to.node->type->inputs.count == 0) {
        luaL_error(lua, "connect: %s has no signal input; pick a parameter with :port(name)",
                   nodeLabel(to.node));
    }
}

static double readAmount(lua_State *lua, int table) {
    double amount = 1.0;
    for (lua_pushnil(lua); lua_next(lua, table); lua_pop(lua, 1)) {
        if (lua_type(lua, -2) != LUA_TSTRING) {
            luaL_error(lua, "connect: the amount goes by name, as in { amount = 2 }%s",
                       commaHintForEntry(lua, -1));
        }
        const char *key = lua_tostring(lua, -2);
        if (strcmp(key, amountInfo.name) != 0) {
            luaL_error(lua, "connect has no option '%s'; did you mean 'amount'?", key);
        }
        amount = checkNumber(lua, lua_gettop(lua), "connect", &amountInfo);
    }
    return amount;
}

static int connectChain(lua_State *lua) {
    int last = lua_gettop(lua);
    double amount = last > 0 && lua_istable(lua, last) ? readAmount(lua, last--) : 1.0;
    if (last < 2) {
        return luaL_error(lua, "connect needs at least two modules, as in connect(a, out)");
    }
    checkDirection(lua, checkStop(lua, 1, "connect"), checkStop(lua, last, "connect"));
    for (int i = 1; i < last; i++) {
        checkEndsExist(lua, checkStop(lua, i, "connect"), checkStop(lua, i + 1, "connect"));
    }
    Place place = scriptPlace(lua);
    for (int i = 1; i < last; i++) {
        WireEnds ends = endsBetween(checkStop(lua, i, "connect"), checkStop(lua, i + 1, "connect"));
        Error error;
        if (!patchConnect(sessionOf(lua)->patch, ends, i + 1 == last ? amount : 1.0, &error)) {
            return luaL_error(lua, "connect: %s", error.text);
        }
        patchNotePlace(sessionOf(lua)->patch, place.text);
    }
    return 0;
}

/* Without `to`, to anywhere. */
static void pullAllBetween(Patch *patch, Stop from, const Stop *to) {
    Wire *wire;
    Wire *next;
    HASH_ITER (hh, patch->wires, wire, next) {
        WireEnds ends = wire->ends;
        bool starts =
            ends.from == from.node && (from.port.output < 0 || from.port.output == ends.output);
        bool finishes =
            !to || (ends.to == to->node && (to->port.inlet < 0 || to->port.inlet == ends.inlet));
        if (starts && finishes) {
            patchSetWire(patch, ends, NAN, wire->origin);
        }
    }
}

/* Pulls the cable that connect would make, or else whichever joins the two. */
static int disconnectChain(lua_State *lua) {
    Patch *patch = sessionOf(lua)->patch;
    int last = lua_gettop(lua);
    if (last < 2) {
        pullAllBetween(patch, checkStop(lua, 1, "disconnect"), NULL);
    }
    for (int i = 1; i < last; i++) {
        Stop from = checkStop(lua, i, "disconnect");
        Stop to = checkStop(lua, i + 1, "disconnect");
        const Wire *wire = patchFindWire(patch, endsBetween(from, to));
        if (wire) {
            patchSetWire(patch, wire->ends, NAN, wire->origin);
        } else {
            pullAllBetween(patch, from, &to);
        }
    }
    return 0;
}

/* host.port_of(value): its module and its name, if it is a port. */
static int portOf(lua_State *lua) {
    const Port *port = luaL_testudata(lua, 1, PORT_METATABLE);
    if (!port) {
        return 0;
    }
    lua_getiuservalue(lua, 1, 1);
    const ModuleType *type = toNode(lua, -1)->type;
    lua_pushstring(lua, port->inlet >= 0 ? inletName(type, port->inlet)
                                         : type->outputs.items[port->output].name);
    return 2;
}

static void openCables(lua_State *lua) {
    static const luaL_Reg none[] = {{0}};
    static const luaL_Reg api[] = {{"connect", connectChain}, {"disconnect", disconnectChain}, {0}};
    static const luaL_Reg host[] = {{"port_of", portOf}, {0}};
    bindFunctions(lua, HOST_TABLE, host);
    defineMetatable(lua, PORT_METATABLE, none);
    bindFunctions(lua, API_TABLE, api);
}

const Binding cableBinding = {openCables};
