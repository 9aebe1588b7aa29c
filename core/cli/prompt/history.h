/* The prompt's history, kept in $XDG_STATE_HOME/reelpatch/history. Without a writable home it
 * lasts for the one run. */
#pragma once

void historyOpen(void);
void historyAdd(const char *statement);
void historyClose(void);
