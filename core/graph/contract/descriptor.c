#include "core/graph/contract/descriptor.h"

#include <string.h>

#include "core/base/suggest.h"

static const ParamInfo bypass = {
    "bypass",
    "Fades an effect to its input, and any other module to silence.",
    .kind = PARAM_SWITCH,
};

const ParamInfo *paramInfo(const ModuleType *type, int index) {
    return index == bypassIndex(type) ? &bypass : &type->params.items[index];
}

const char *inletName(const ModuleType *type, int inlet) {
    if (inletIsParam(type, inlet)) {
        return paramInfo(type, inlet - type->inputs.count)->name;
    }
    return type->inputs.items[inlet].name;
}

PortKind inletKind(const ModuleType *type, int inlet) {
    return inletIsParam(type, inlet) ? PORT_SIGNAL : type->inputs.items[inlet].kind;
}

/* Every kind of descriptor entry starts with its name. */
static int findNamed(const void *items, int count, size_t itemSize, const char *name) {
    for (int i = 0; i < count; i++) {
        const char *const *item = (const void *)((const char *)items + (size_t)i * itemSize);
        if (strcmp(*item, name) == 0) {
            return i;
        }
    }
    return -1;
}

#define FIND_IN(list, name) findNamed((list).items, (list).count, sizeof *(list).items, name)

int findParam(const ModuleType *type, const char *name) {
    return strcmp(name, bypass.name) == 0 ? bypassIndex(type) : FIND_IN(type->params, name);
}

int findInlet(const ModuleType *type, const char *name) {
    int input = FIND_IN(type->inputs, name);
    if (input >= 0) {
        return input;
    }
    int param = findParam(type, name);
    bool isInput = param >= 0 && paramInfo(type, param)->kind == PARAM_CONTINUOUS;
    return isInput ? inletOfParam(type, param) : -1;
}

int findOutput(const ModuleType *type, const char *name) {
    return FIND_IN(type->outputs, name);
}

int findMethod(const ModuleType *type, const char *name) {
    return FIND_IN(type->methods, name);
}

int findReadout(const ModuleType *type, const char *name) {
    return FIND_IN(type->readouts, name);
}

bool paramMayBeUnset(const ParamInfo *info) {
    return info->optional || info->kind == PARAM_TEXT || info->kind == PARAM_TEXT_LIST ||
           info->kind == PARAM_NUMBER_LIST;
}

Value paramInitial(const ParamInfo *info) {
    return paramMayBeUnset(info) ? UNSET_VALUE : (Value){.number = info->initial};
}

bool paramCheckNumber(const ParamInfo *info, double number, Error *error) {
    bool whole = info->kind == PARAM_INTEGER;
    if (number >= info->min && number <= info->max && (!whole || number == floor(number))) {
        return true;
    }
    return FAIL(error, "must be %sfrom %.14g to %.14g%s%s, not %.14g",
                whole ? "a whole number " : "", info->min, info->max, info->unit ? " " : "",
                info->unit ? info->unit : "", isnan(number) ? NAN : number);
}

bool paramFindChoice(const ParamInfo *info, const char *text, double *index, Error *error) {
    for (int i = 0; info->choices[i]; i++) {
        if (strcmp(info->choices[i], text) == 0) {
            *index = i;
            return true;
        }
    }
    Suggestion suggestion = {.wrong = text};
    errorSet(error, "must be");
    for (int i = 0; info->choices[i]; i++) {
        const char *separator = info->choices[i + 1] ? "," : " or";
        errorSet(error, "%s%s \"%s\"", error->text, i == 0 ? "" : separator, info->choices[i]);
        suggestionOffer(&suggestion, info->choices[i]);
    }
    return FAIL(error, "%s, not \"%.200s\"%s", error->text, text, suggestionHint(&suggestion));
}
