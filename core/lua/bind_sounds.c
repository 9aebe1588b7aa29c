/* samples, preload and rescan: the banks that every player can name. */
#include "core/base/path.h"
#include "core/lua/binding.h"
#include "core/sample/library.h"

/* The folders that the patch has added, for save(): a list, with each path also a key. */
static const char FOLDERS[] = "reelpatch.sample_folders";

static void noteFolder(lua_State *lua, const char *folder) {
    char *absolute = realpath(folder, NULL);
    scriptPushTable(lua, FOLDERS);
    if (absolute && lua_getfield(lua, -1, absolute) == LUA_TNIL) {
        lua_pushboolean(lua, true);
        lua_setfield(lua, -3, absolute);
        lua_pushstring(lua, absolute);
        lua_rawseti(lua, -3, (lua_Integer)lua_rawlen(lua, -3) + 1);
    }
    free(absolute);
}

static int addSamples(lua_State *lua) {
    Session *session = sessionOf(lua);
    char *folder = pathResolve(session->source.folder, luaL_checkstring(lua, 1));
    char *absolute = realpath(folder, NULL);
    Error error;
    double pausedAt = guardPause(&session->guard);
    bool added = libraryAddFolder(session->host.sounds, absolute ? absolute : folder, &error);
    guardResume(&session->guard, pausedAt);
    if (added) {
        noteFolder(lua, folder);
    }
    free(absolute);
    free(folder);
    return added ? 0 : luaL_error(lua, "%s", error.text);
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
        noteFolder(lua, options->sampleFolders[i]);
        lua_settop(lua, HOST_TABLE);
    }
    scriptPushTable(lua, FOLDERS);
    lua_setfield(lua, HOST_TABLE, "sample_folders");
}

const Binding soundsBinding = {openSounds};
