#include "core/io/device/input_file.h"

#include "core/sample/library.h"
#include "core/voice/voice.h"

struct InputFile {
    SoundLibrary *library;
    Sample *sample;
    bool resamples;
    Voice voice;
};

InputFile *inputFileOpen(const char *path, double sampleRate, bool offline, Error *error) {
    InputFile *input = allocateForAudio(sizeof *input);
    input->library = libraryCreate(offline);
    librarySetBase(input->library, ".");
    input->sample = libraryOpen(input->library, path, error);
    if (!input->sample) {
        inputFileClose(input);
        return NULL;
    }
    sampleWarm(input->sample, 0);
    input->resamples = input->sample->sampleRate != sampleRate;
    if (input->resamples) {
        VoiceSpec spec = {
            .sample = input->sample, .outputRate = sampleRate, .gains = {1, 1}, .speed = 1};
        interpolateInit();
        voiceStart(&input->voice, &spec);
    }
    return input;
}

int inputFileChannels(const InputFile *input) {
    return input->sample->channels;
}

void inputFileFeed(InputFile *input, Engine *engine) {
    if (input->resamples) {
        voicePlay(&input->voice, &(VoiceBlock){engine->input.samples, inputFileChannels(input),
                                               BLOCK_FRAMES, INTERPOLATE_SINC, .replaces = true});
        return;
    }
    float *planes[MAX_CHANNELS];
    for (int c = 0; c < MAX_CHANNELS; c++) {
        planes[c] = engine->input.samples + c * BLOCK_FRAMES;
    }
    sampleExpect(input->sample, engine->frame, (int64_t)input->sample->sampleRate);
    sampleRead(input->sample, engine->frame, BLOCK_FRAMES, planes);
}

void inputFileClose(InputFile *input) {
    if (input) {
        voiceStop(&input->voice);
        release(input->sample);
        libraryDestroy(input->library);
        collectGarbage();
        free(input);
    }
}
