/* samples, preload and rescan: the banks that every player can name. */
#include "core/base/path.h"
#include "core/sample/library.h"
#include "core/script/record.h"
#include "core/session/binding.h"
#include "core/session/session.h"

/* The folders that have been added, as a list for save(). */
static const char FOLDERS[] = "reelpatch.sample_folders";

/* Pushes the folder's absolute path, or else its name. */
static const char *pushAbsolute(lua_State *lua, const char *folder) {
    char *absolute = realpath(folder, NULL);
    const char *pushed = lua_pushstring(lua, absolute ? absolute : folder);
    free(absolute);
    return pushed;
}

/* Gives whether it is new. */
static bool noteFolder(lua_State *lua, const char *folder) {
    scriptPushTable(lua, FOLDERS);
    int folders = lua_gettop(lua);
    lua_Integer count = (lua_Integer)lua_rawlen(lua, folders);
    for (lua_Integer i = 1; i <= count; i++, lua_pop(lua, 1)) {
        lua_rawgeti(lua, folders, i);
        if (strcmp(lua_tostring(lua, -1), folder) == 0) {
            return false;
        }
    }
    lua_pushinteger(lua, count + 1);
    recordSaveField(lua, folders, -1);
    lua_pushstring(lua, folder);
    lua_rawset(lua, folders);
    return true;
}

static int removeSamples(lua_State *lua);

/* These two are each other's way back, with the folder as their upvalue. */
static int restoreSamples(lua_State *lua) {
    Error error;
    const char *folder = lua_tostring(lua, lua_upvalueindex(1));
    if (!libraryAddFolder(sessionOf(lua)->host.sounds, folder, &error)) {
        return scriptRaise(lua, &error);
    }
    lua_pushvalue(lua, lua_upvalueindex(1));
    lua_pushcclosure(lua, removeSamples, 1);
    recordOnUndo(lua);
    return 0;
}

static int removeSamples(lua_State *lua) {
    libraryRemoveFolder(sessionOf(lua)->host.sounds, lua_tostring(lua, lua_upvalueindex(1)));
    lua_pushvalue(lua, lua_upvalueindex(1));
    lua_pushcclosure(lua, restoreSamples, 1);
    recordOnUndo(lua);
    return 0;
}

static int addSamples(lua_State *lua) {
    Session *session = sessionOf(lua);
    char *resolved = pathResolve(session->source.folder, luaL_checkstring(lua, 1));
    const char *folder = pushAbsolute(lua, resolved);
    free(resolved);
    Error error;
    double pausedAt = guardPause(&session->guard);
    bool added = libraryAddFolder(session->host.sounds, folder, &error);
    guardResume(&session->guard, pausedAt);
    if (!added) {
        return luaL_error(lua, "%s", error.text);
    }
    if (noteFolder(lua, folder)) {
        lua_pushstring(lua, folder);
        lua_pushcclosure(lua, removeSamples, 1);
        recordOnUndo(lua);
    }
    return 0;
}

static const Bank *checkBank(lua_State *lua, int index) {
    const SoundLibrary *sounds = sessionOf(lua)->host.sounds;
    Suggestion suggestion = {.wrong = luaL_checkstring(lua, index)};
    const Bank *bank = libraryFindBank(sounds, NULL, suggestion.wrong);
    if (!bank) {
        librarySuggest(sounds, NULL, &suggestion);
        luaL_error(lua, "there is no sound '%s'%s", suggestion.wrong, suggestionHint(&suggestion));
    }
    return bank;
}

static int preload(lua_State *lua) {
    Session *session = sessionOf(lua);
    const BankSet *banks = libraryBanks(session->host.sounds);
    int named = lua_gettop(lua);
    int files = 0;
    for (int i = 0; i < (named ? named : bankSetCount(banks)); i++) {
        const Bank *bank = named ? checkBank(lua, i + 1) : bankSetAt(banks, i);
        double pausedAt = guardPause(&session->guard);
        files += libraryPreload(session->host.sounds, bank);
        guardResume(&session->guard, pausedAt);
    }
    lua_pushinteger(lua, files);
    return 1;
}

static int rescan(lua_State *lua) {
    Session *session = sessionOf(lua);
    double pausedAt = guardPause(&session->guard);
    libraryRescan(session->host.sounds, NULL);
    guardResume(&session->guard, pausedAt);
    return 0;
}

static int listSounds(lua_State *lua) {
    const BankSet *banks = libraryBanks(sessionOf(lua)->host.sounds);
    lua_newtable(lua);
    for (int i = 0; i < bankSetCount(banks); i++) {
        lua_pushstring(lua, bankSetAt(banks, i)->name);
        lua_rawseti(lua, -2, i + 1);
    }
    return 1;
}

static void openSounds(lua_State *lua) {
    static const luaL_Reg api[] = {
        {"samples", addSamples}, {"preload", preload}, {"rescan", rescan}, {0}};
    static const luaL_Reg host[] = {{"sounds", listSounds}, {0}};
    const SessionOptions *options = &sessionOf(lua)->options;
    bindFunctions(lua, API_TABLE, api);
    bindFunctions(lua, HOST_TABLE, host);
    for (int i = 0; i < options->sampleFolderCount; i++) {
        noteFolder(lua, pushAbsolute(lua, options->sampleFolders[i]));
        lua_settop(lua, HOST_TABLE);
    }
    scriptPushTable(lua, FOLDERS);
    lua_setfield(lua, HOST_TABLE, "sample_folders");
}

const Binding soundsBinding = {openSounds};
