#include "core/script/place.h"

#include <stdio.h>
#include <string.h>

bool isLibraryText(const char *text) {
    return strncmp(text, LIBRARY_CHUNK, strlen(LIBRARY_CHUNK)) == 0;
}

Place scriptPlace(lua_State *thread) {
    /* Finding a level takes time in proportion to its depth, and stacks overflow at 200,000. */
    enum { DEEPEST_SEARCHED = 1000 };
    Place place = {""};
    lua_Debug frame;
    for (int level = 0; level < DEEPEST_SEARCHED && lua_getstack(thread, level, &frame); level++) {
        lua_getinfo(thread, "Sl", &frame);
        if (frame.currentline > 0 && !isLibraryText(frame.short_src)) {
            snprintf(place.text, sizeof place.text, "%s:%d", frame.short_src, frame.currentline);
            break;
        }
    }
    return place;
}
