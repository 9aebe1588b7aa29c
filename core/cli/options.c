#include "core/cli/options.h"

#include "core/base/suggest.h"
#include "core/cli/command.h"

static const char *const formats[] = {"s16", "s24", "f32", NULL};
static const char *const helpForms[] = {"markdown", "luals", "man", "bash", NULL};

#define WHOLE(low, high, usual)                                                                    \
    { .kind = PARAM_INTEGER, .min = (low), .max = (high), .initial = (usual) }

const OptionInfo optionTable[OPTION_COUNT] = {
    [OPTION_OUTPUT] = {"output", "FILE", "The file to write; its extension picks the format.",
                       "-o"},
    [OPTION_SECONDS] = {"seconds", "N", "How long to run.", .check = {.min = 1e-6, .max = 1e7}},
    [OPTION_BARS] = {"bars", "N", "How long to run, in bars of four beats.",
                     .check = {.min = 1e-6, .max = 1e6}},
    [OPTION_CHANNELS] = {"channels", "N", "Output channels (2).",
                         .check = WHOLE(1, MAX_CHANNELS, 2)},
    [OPTION_RATE] = {"rate", "HZ", "Sample rate (48000, or the device's).",
                     .check = WHOLE(MIN_SAMPLE_RATE, MAX_SAMPLE_RATE, 48000)},
    [OPTION_FORMAT] = {"format", "FORMAT", "s16, s24 or f32 (the finest that the file type has).",
                       .check = {.kind = PARAM_CHOICE, .choices = formats}},
    [OPTION_STEMS] = {"stems", "DIR", "Also write one file for each cable into out."},
    [OPTION_PLOT] = {"plot", "FILE", "Also draw the waveform and spectrogram as a PNG."},
    [OPTION_INPUT] = {"input", "FILE", "The sound that Input modules hear."},
    [OPTION_DEVICE] = {"device", "NAME", "The audio device, by part of its name or by number."},
    [OPTION_INPUT_DEVICE] = {"input-device", "NAME",
                             "The device that Input modules hear, or none."},
    [OPTION_RECONNECT] = {"reconnect", NULL, "Wait for a lost device, as on a terminal."},
    [OPTION_RECORD] = {"record", "FILE", "Record the output from its first frame."},
    [OPTION_NO_AUDIO] = {"no-audio", NULL, "Run on a timer, without a device."},
    [OPTION_SOCKET] = {"socket", "FILE", "The Unix socket between send and a running instance."},
    [OPTION_EVAL] = {"eval", "CODE", "The code to send, in place of a file.", "-e"},
    [OPTION_PORT] = {"port", "N", "The UDP port to listen on (57120).",
                     .check = WHOLE(0, 65535, 57120)},
    [OPTION_BIND] = {"bind", "ADDRESS", "The address to listen on (127.0.0.1)."},
    [OPTION_SAMPLES] = {"samples", "DIR", "Add a folder of sample banks; may be repeated."},
    [OPTION_SEED] = {"seed", "N", "Seed for all that is random (0).",
                     .check = WHOLE(-9e15, 9e15, 0)},
    [OPTION_BUFFER] = {"buffer", "FRAMES", "Buffer size (256); it never changes the sound.",
                       .check = WHOLE(1, 65536, 256)},
    [OPTION_NO_LIMITER] = {"no-limiter", NULL, "Let the output pass full scale."},
    [OPTION_OVERWRITE] = {"overwrite", NULL, "Let recordings and the patch replace files."},
    [OPTION_UNSAFE] = {"unsafe", NULL, "Lift the Lua sandbox."},
    [OPTION_TEMPO] = {"tempo", NULL, "Also list the tempo and beats of each loop."},
    [OPTION_AS] = {"as", "FORM", "Print the whole reference as markdown, luals, man or bash.",
                   .check = {.kind = PARAM_CHOICE, .choices = helpForms}},
};

static int findOption(const CliCommand *command, const char *word, Error *error) {
    char *name = formatText("%.*s", (int)strcspn(word, "="), word);
    Suggestion suggestion = {.wrong = name};
    int found = -1;
    for (int id = 0; id < OPTION_COUNT; id++) {
        char *form = formatText("--%s", optionTable[id].name);
        const char *letter = optionTable[id].letter;
        if (commandAccepts(command, id)) {
            found = !strcmp(form, name) || (letter && !strcmp(letter, name)) ? id : found;
            suggestionOffer(&suggestion, form);
        }
        free(form);
    }
    if (found < 0) {
        errorSet(error, "%s has no option %s%s", command->name, name, suggestionHint(&suggestion));
    }
    free(name);
    return found;
}

static bool checkValue(const ParamInfo *check, const char *text, double *number, Error *error) {
    if (check->choices) {
        return paramFindChoice(check, text, number, error);
    }
    if (check->max == 0) {
        return text[0] || FAIL(error, "must not be empty");
    }
    char *end;
    *number = strtod(text, &end);
    if (end == text || *end) {
        return FAIL(error, "must be a number, not '%s'", text);
    }
    return paramCheckNumber(check, *number, error);
}

/* Moves `at` past the option's value, if that is the next word. */
static bool readOption(Options *options, int count, char **words, int *at, Error *error) {
    int id = findOption(options->command, words[*at], error);
    if (id < 0) {
        return false;
    }
    const OptionInfo *option = &optionTable[id];
    const char *equals = strchr(words[*at], '=');
    if (!option->value) {
        options->text[id] = "";
        return !equals || FAIL(error, "--%s takes no value", option->name);
    }
    if (!equals && *at + 1 == count) {
        return FAIL(error, "--%s needs a value: %s", option->name, option->value);
    }
    options->text[id] = equals ? equals + 1 : words[++*at];
    if (id == OPTION_SAMPLES) {
        ARRAY_PUSH(options->sampleFolders, options->text[id]);
    }
    return checkValue(&option->check, options->text[id], &options->number[id], error) ||
           FAIL(error, "--%s %s", option->name, error->text);
}

bool optionsParse(Options *options, int count, char **words, Error *error) {
    const CliCommand *command = options->command;
    for (int id = 0; id < OPTION_COUNT; id++) {
        options->number[id] = optionTable[id].check.initial;
    }
    bool optionsEnded = false;
    for (int at = 0; at < count; at++) {
        const char *word = words[at];
        if (optionsEnded || word[0] != '-' || word[1] == '\0') {
            if (options->operand || !command->operand) {
                return FAIL(error, "%s does not expect '%s'", command->name, word);
            }
            options->operand = word;
        } else if (strcmp(word, "--") == 0) {
            optionsEnded = true;
        } else if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0) {
            options->wantsHelp = true;
        } else if (!readOption(options, count, words, &at, error)) {
            return false;
        }
    }
    bool needsOperand = command->operand && command->operand[0] != '[' && !options->wantsHelp;
    return options->operand || !needsOperand ||
           FAIL(error, "%s needs a %s", command->name, command->operand);
}

SessionOptions optionsForSession(const Options *options) {
    return (SessionOptions){
        .sampleRate = options->number[OPTION_RATE],
        .channels = (int)options->number[OPTION_CHANNELS],
        .offline = true,
        .noLimiter = options->text[OPTION_NO_LIMITER] != NULL,
        .unsafe = options->text[OPTION_UNSAFE] != NULL,
        .overwrite = options->text[OPTION_OVERWRITE] != NULL,
        .seed = (uint64_t)(int64_t)options->number[OPTION_SEED],
        .sampleFolders = options->sampleFolders.items,
        .sampleFolderCount = options->sampleFolders.count,
    };
}
