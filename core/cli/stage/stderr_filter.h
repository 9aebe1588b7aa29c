/* PortAudio prints its failed checks from its own threads, as when a sound server dies, and cannot
 * be told not to. We say what has happened in our own words. */
#pragma once

/* Puts a stream that drops those lines in the place of `stderr`, which only a program may do, and
 * not a library. Call it before there are other threads. */
void stderrFilterInstall(void);
