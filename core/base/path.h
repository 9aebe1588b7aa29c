/* File names as users write them. Every result is the caller's to free. */
#pragma once

#include <stdbool.h>

#include "core/base/array.h"

typedef ARRAY(char *) PathArray;

void pathsAddOnce(PathArray *paths, const char *path);
void pathsFree(PathArray *paths);

#define BACKSLASH_ADVICE "in Lua text a backslash starts an escape, so part folders with /"

/* Whether it holds a backslash, or what Lua makes of one before a letter. */
bool pathLooksLikeWindows(const char *name);

/* `name` with a leading ~ expanded and, if it is relative, put under `folder`. */
char *pathResolve(const char *folder, const char *name);

/* The folder that holds `path`: "." for a bare name. */
char *pathFolder(const char *path);

/* What follows the last dot of the last part, or "". Points into `path`. */
const char *pathExtension(const char *path);

/* Whether both exist and are one file, through any links. */
bool pathsAreSameFile(const char *a, const char *b);

/* Whether writing to both would write to one file, which need not exist yet. */
bool pathsMeet(const char *a, const char *b);

/* Unlike realpath(), it also follows a link to a file that is yet to be made. */
char *pathFollowLinks(const char *path);

/* A file or folder that is installed with the program, such as "kit", or NULL if it is missing. */
char *pathOfInstalledData(const char *name);

/* A file or folder among what the program keeps for this user from run to run. */
char *pathOfState(const char *name);

/* Makes the folders that lead to a file, for this user alone. Opening it tells of any failure. */
void pathMakeFoldersFor(char *path);
