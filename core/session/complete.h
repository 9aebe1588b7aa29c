/* Tab completion of globals, modules' members, ports, choices and sounds. */
#pragma once

#include "core/session/session.h"

/* The characters that end a word, for readline's rl_completer_word_break_characters. */
#define WORD_BREAKS " \t\n\"'.:,;=(){}[]<>+-*/%^#~|&!?@$`\\"

/* Adds the whole words that could stand for the last word of `line`, which is the text before the
 * cursor. They are the caller's to free. */
void sessionComplete(Session *session, const char *line, PathArray *words);
