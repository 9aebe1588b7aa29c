#include "core/cli/prompt/shorthand.h"

#include <stdio.h>

#include "core/script/script.h"

#define NAME "%31[A-Za-z0-9_.:]"

enum { LONGEST_NAME = 31 };

static const char *const commands[] = {"help",   "hush", "panic", "graph", "status",
                                       "reload", "undo", "redo",  "save",  NULL};
static const char *const farewells[] = {"exit", "quit", NULL};

static bool isOneOf(Session *session, const char *word, const char *const *words) {
    while (*words && strcmp(*words, word) != 0) {
        words++;
    }
    scriptPushTable(session->lua, GLOBALS);
    lua_pushstring(session->lua, word);
    bool isUsers = lua_rawget(session->lua, -2) != LUA_TNIL;
    lua_pop(session->lua, 2);
    return *words && !isUsers;
}

char *shorthandExpand(Session *session, const char *code) {
    char word[LONGEST_NAME + 1];
    char subject[LONGEST_NAME + 1];
    char more;
    if (sscanf(code, " " NAME " %c", word, &more) == 1 && isOneOf(session, word, commands)) {
        return formatText("%s()", word);
    }
    if (sscanf(code, " help%*[ ]" NAME " %c", subject, &more) == 1) {
        return isOneOf(session, "help", commands) ? formatText("help(\"%s\")", subject) : NULL;
    }
    return NULL;
}

bool shorthandQuits(Session *session, const char *code) {
    char word[LONGEST_NAME + 1];
    int end = 0;
    if (sscanf(code, " " NAME " %n", word, &end) != 1) {
        return false;
    }
    const char *rest = code + end + (strncmp(code + end, "()", 2) == 0 ? 2 : 0);
    return rest[strspn(rest, " \t\r\n")] == '\0' && isOneOf(session, word, farewells);
}
