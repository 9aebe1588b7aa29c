/* The man page and shell completion, from the same tables as the parser. */
#pragma once

void printManPage(void);
void printBashCompletion(void);
