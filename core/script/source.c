#include "core/script/source.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <lauxlib.h>
#include <unistd.h>

#include "core/base/file.h"
#include "core/base/hash.h"
#include "core/base/path.h"
#include "core/script/chunks.h"
#include "core/script/script.h"

enum { MAX_SOURCE_MEGABYTES = 256, UTF8_GROWTH = 3 };

typedef struct {
    char *bytes; /* with a zero after them */
    size_t length;
} Text;

static bool readFile(const char *path, Text *text, Error *error) {
    /* Opened without blocking, so that a pipe with no writer reads as empty. */
    int file = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    bool done = file >= 0 && fcntl(file, F_SETFL, 0) == 0 &&
                (text->bytes = readToEnd(file, MAX_SOURCE_MEGABYTES, &text->length));
    if (!done) {
        errorSet(error, "cannot read '%s': %s", path, strerror(errno));
    }
    if (file >= 0) {
        close(file);
    }
    return done;
}

/* Leaves the text alone if it is not in that encoding. */
static bool convertFrom(const char *encoding, Text *text) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1) {
        return false;
    }
    size_t inLeft = text->length;
    size_t outLeft = UTF8_GROWTH * text->length;
    char *converted = allocate(outLeft + 1);
    char *in = text->bytes;
    char *out = converted;
    bool valid = iconv(converter, &in, &inLeft, &out, &outLeft) != (size_t)-1;
    iconv_close(converter);
    if (!valid) {
        free(converted);
        return false;
    }
    free(text->bytes);
    *text = (Text){converted, (size_t)(out - converted)};
    return true;
}

static bool startsWith(const char *bytes, size_t length, const char *start, size_t startLength) {
    return length >= startLength && memcmp(bytes, start, startLength) == 0;
}

/* A patch starts with ASCII, so its zero bytes give a wide encoding away even without a BOM. */
static const char *wideEncoding(const Text *text) {
    const unsigned char *b = (const unsigned char *)text->bytes;
    if (text->length >= 4 && b[2] == 0 && b[3] == 0) {
        return "UTF-32LE";
    }
    if (text->length >= 4 && b[0] == 0 && b[1] == 0) {
        return "UTF-32BE";
    }
    if (text->length >= 2 && (b[1] == 0 || (b[0] == 0xff && b[1] == 0xfe))) {
        return "UTF-16LE";
    }
    if (text->length >= 2 && (b[0] == 0 || (b[0] == 0xfe && b[1] == 0xff))) {
        return "UTF-16BE";
    }
    return NULL;
}

static bool isAscii(const Text *text) {
    unsigned bits = 0;
    for (size_t i = 0; i < text->length; i++) {
        bits |= (unsigned char)text->bytes[i];
    }
    return bits < 0x80;
}

static void convertToUtf8(Text *text) {
    const char *wide = wideEncoding(text);
    if ((wide && convertFrom(wide, text)) || isAscii(text) || convertFrom("UTF-8", text)) {
        return;
    }
    if (!convertFrom("WINDOWS-1252", text)) {
        convertFrom("ISO-8859-1", text);
    }
}

/* Characters that word processors and web pages put in place of plain ones. */
static const struct {
    const char *character, *advice;
} lookalikes[] = {
    {"\u201c", "curly quotes (\u201c \u201d); type straight quotes (\") instead"},
    {"\u201d", "curly quotes (\u201c \u201d); type straight quotes (\") instead"},
    {"\u201e", "curly quotes (\u201e \u201c); type straight quotes (\") instead"},
    {"\u2018", "curly quotes (\u2018 \u2019); type straight quotes (') instead"},
    {"\u2019", "curly quotes (\u2018 \u2019); type straight quotes (') instead"},
    {"\033[", "a terminal's colour codes; delete them"},
    {"\u00a0", "a no-break space; type a plain space instead"},
    {"\u200b", "an invisible zero-width space; delete it"},
    {"\u2013", "a long dash (\u2013); type - or -- instead"},
    {"\u2014", "a long dash (\u2014); type - or -- instead"},
    {"\u2212", "a typeset minus (\u2212); type - instead"},
};

static long lineOfError(const char *message) {
    for (const char *colon = strchr(message, ':'); colon; colon = strchr(colon + 1, ':')) {
        char *end;
        long line = strtol(colon + 1, &end, 10);
        if (line > 0 && *end == ':') {
            return line;
        }
    }
    return 0;
}

/* The first such byte outside quotes, or else the first. */
static const char *findInCode(const char *line, size_t length, char byte) {
    char quote = '\0';
    for (size_t i = 0; i < length; i++) {
        if (!quote && line[i] == byte) {
            return line + i;
        }
        if (line[i] == '\\') {
            i++;
        } else if (line[i] == quote) {
            quote = '\0';
        } else if (!quote && (line[i] == '"' || line[i] == '\'')) {
            quote = line[i];
        }
    }
    return memchr(line, byte, length);
}

/* Lua names only a character's first byte, as in near '<\195>'. */
static bool spellOutCharacter(const char *line, size_t length, Error *error) {
    static const char near[] = "near '<\\";
    char *token = strstr(error->text, near);
    int lead = token ? (int)strtol(token + strlen(near), NULL, 10) : 0;
    const char *character = lead >= 0xC2 ? findInCode(line, length, (char)lead) : NULL;
    if (!character) {
        return false;
    }
    int bytes = 1;
    while (bytes < 4 && (character[bytes] & 0xC0) == 0x80) {
        bytes++;
    }
    *token = '\0';
    errorSet(error, "%snear '%.*s'", error->text, bytes, character);
    return true;
}

static void explainCharacters(const char *text, Error *error) {
    const char *line = text;
    for (long number = lineOfError(error->text); number > 1 && strchr(line, '\n'); number--) {
        line = strchr(line, '\n') + 1;
    }
    size_t length = strcspn(line, "\n");
    bool isStray = spellOutCharacter(line, length, error);
    for (int i = 0; i < COUNT_OF(lookalikes); i++) {
        if (memmem(line, length, lookalikes[i].character, strlen(lookalikes[i].character))) {
            errorSet(error, "%s: the line has %s", error->text, lookalikes[i].advice);
            return;
        }
    }
    if (isStray) {
        errorSet(error, "%s: outside quotes and comments, Lua takes only ASCII", error->text);
    }
}

bool sourceLoadText(lua_State *lua, const char *text, size_t length, const char *chunkName,
                    Error *error) {
    static const char bom[] = "\ufeff";
    size_t start = startsWith(text, length, bom, strlen(bom)) ? strlen(bom) : 0;
    if (startsWith(text + start, length - start, "#!", 2)) {
        start += strcspn(text + start, "\r\n");
    }
    /* Parsing makes next to no garbage, so looking for it would be wasted. */
    lua_gc(lua, LUA_GCSTOP);
    int status = luaL_loadbufferx(lua, text + start, length - start, chunkName, "t");
    lua_gc(lua, LUA_GCRESTART);
    if (status != LUA_OK) {
        errorSet(error, "%s", lua_tostring(lua, -1));
        lua_pop(lua, 1);
        if (lineOfError(error->text) == 0) {
            errorSet(error, "%s:1: %s", chunkName + 1, error->text);
        }
        explainCharacters(text, error);
        if (strstr(error->text, " escape ") || strstr(error->text, "hexadecimal digit expected") ||
            strstr(error->text, "missing '{'")) {
            errorSet(error, "%s; %s", error->text, BACKSLASH_ADVICE);
        }
        return false;
    }
    scriptPushTable(lua, ENVIRONMENT);
    lua_setupvalue(lua, -2, 1);
    chunksKeep(lua, chunkName, text + start, length - start);
    return true;
}

static bool loadBinary(lua_State *lua, const Text *text, const char *path, Error *error) {
    if (luaL_loadbufferx(lua, text->bytes, text->length, path, "b") != LUA_OK) {
        errorSet(error, "%s", lua_tostring(lua, -1));
        lua_pop(lua, 1);
        return false;
    }
    scriptPushTable(lua, ENVIRONMENT);
    if (!lua_setupvalue(lua, -2, 1)) {
        lua_pop(lua, 1);
    }
    return true;
}

bool sourceLoadFile(lua_State *lua, Source *source, const char *path, bool unsafe, Error *error) {
    Text text = {0};
    pathsAddOnce(&source->files, path);
    bool loaded = readFile(path, &text, error);
    if (loaded) {
        source->digest = hashBytes(source->digest, text.bytes, text.length);
    }
    if (loaded && startsWith(text.bytes, text.length, LUA_SIGNATURE, strlen(LUA_SIGNATURE))) {
        loaded = unsafe ? loadBinary(lua, &text, path, error)
                        : FAIL(error, "%s: compiled Lua is not run without --unsafe", path);
    } else if (loaded) {
        char *chunkName = formatText("@%s", path);
        convertToUtf8(&text);
        loaded = sourceLoadText(lua, text.bytes, text.length, chunkName, error);
        free(chunkName);
    }
    free(text.bytes);
    return loaded;
}

void sourceFree(Source *source) {
    pathsFree(&source->files);
    free(source->path);
    free(source->folder);
    free(source->home);
}
