/* File names as users write them. Every result is the caller's to free. */
#pragma once

#include <stdbool.h>

/* `name` with a leading ~ expanded and, if it is relative, put under `folder`. */
char *pathResolve(const char *folder, const char *name);

/* The folder that holds `path`: "." for a bare name. */
char *pathFolder(const char *path);

/* What follows the last dot of the last part, or "". Points into `path`. */
const char *pathExtension(const char *path);

/* Whether both exist and are one file, through any links. */
bool pathsAreSameFile(const char *a, const char *b);

/* A file or folder that is installed with the program, such as "kit", or NULL if it is missing. */
char *pathOfInstalledData(const char *name);
