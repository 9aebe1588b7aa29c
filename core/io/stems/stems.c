#include "core/io/stems/stems.h"

#include <errno.h>
#include <sys/stat.h>

#include "core/graph/control/master.h"

enum { LONGEST_NAME = 200 };

bool stemsBegin(Stems *stems, const char *folder, WriterOptions format, Error *error) {
    *stems = (Stems){.folder = folder, .format = format};
    return mkdir(folder, ACCESSPERMS) == 0 || errno == EEXIST ||
           FAIL(error, "cannot make the folder '%s': %s", folder, strerror(errno));
}

static bool isTaken(const Stems *stems, const char *path) {
    for (int i = 0; i < stems->files.count; i++) {
        if (strcmp(stems->files.items[i].path, path) == 0) {
            return true;
        }
    }
    return false;
}

/* A module's name is any text, and must not lead out of the folder or hide the file. */
static char *pathFor(const Stems *stems, const char *name) {
    char *safe = formatText("%.*s", LONGEST_NAME, name);
    for (char *at = safe; *at; at++) {
        if (*at == '/' || (unsigned char)*at < ' ' || (at == safe && *at == '.')) {
            *at = '_';
        }
    }
    char *path = formatText("%s/%s.wav", stems->folder, safe);
    for (int copy = 2; isTaken(stems, path); copy++) {
        free(path);
        path = formatText("%s/%s-%d.wav", stems->folder, safe, copy);
    }
    free(safe);
    return path;
}

/* A stem that begins late starts with silence, so that all line up. */
static bool addFile(Stems *stems, const char *name, Error *error) {
    static const float silence[MAX_CHANNELS * BLOCK_FRAMES];
    WriterOptions options = stems->format;
    StemFile file = {pathFor(stems, name)};
    options.path = file.path;
    file.writer = writerOpen(options, error);
    ARRAY_PUSH(stems->files, file);
    bool written = file.writer != NULL;
    for (int64_t frame = 0; written && frame < stems->frames; frame += BLOCK_FRAMES) {
        written = writerWrite(file.writer, silence, BLOCK_FRAMES, error);
    }
    return written;
}

bool stemsWrite(Stems *stems, const Rack *rack, int frames, Error *error) {
    const Master *master = rack->units.items[0]->instance->lanes[0];
    for (int i = 0; i < rack->stems.count; i++) {
        Stem *stem = rack->stems.items[i];
        float interleaved[MAX_CHANNELS * BLOCK_FRAMES];
        applyGain(stem->samples, (Control){.frames = master->gains},
                  stems->format.channels * BLOCK_FRAMES);
        interleaveBlock(stem->samples, stems->format.channels, frames, interleaved);
        memset(stem->samples, 0, sizeof stem->samples);
        if ((i == stems->files.count && !addFile(stems, stem->name, error)) ||
            !writerWrite(stems->files.items[i].writer, interleaved, frames, error)) {
            return false;
        }
    }
    stems->frames += frames;
    return true;
}

bool stemsClose(Stems *stems, Error *error) {
    for (int i = 0; i < stems->files.count; i++) {
        SoundWriter *writer = stems->files.items[i].writer;
        stems->files.items[i].writer = NULL;
        if (!writerClose(writer, error)) {
            return false;
        }
    }
    return true;
}

void stemsFree(Stems *stems) {
    for (int i = 0; i < stems->files.count; i++) {
        if (stems->files.items[i].writer) {
            writerAbandon(stems->files.items[i].writer);
        }
        free(stems->files.items[i].path);
    }
    ARRAY_FREE(stems->files);
}
