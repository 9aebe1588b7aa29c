/* The Lua library, built into the program from scripts/lua. */
#pragma once

typedef struct {
    const char *name; /* "pattern.mini" for scripts/lua/pattern/mini.lua */
    const char *source;
} EmbeddedScript;

/* In order of name, ending in one without a name. */
extern const EmbeddedScript embeddedScripts[];
