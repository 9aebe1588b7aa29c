/* Look-ups and checks on a module's descriptor. */
#pragma once

#include "core/graph/contract/module.h"

/* The host adds `bypass` to every module, after its own parameters. */
static inline int bypassIndex(const ModuleType *type) {
    return type->params.count;
}

static inline int paramCount(const ModuleType *type) {
    return type->params.count + 1;
}

static inline size_t stateBytes(const ModuleType *type, double sampleRate) {
    return type->stateSize + (type->extraStateSize ? type->extraStateSize(sampleRate) : 0);
}

/* It would play a sudden start of its first input back later, as a click. */
static inline bool needsLeadIn(const ModuleType *type) {
    return type->isEffect && type->hasTail && !type->hearsAtOnce;
}

const ParamInfo *paramInfo(const ModuleType *type, int index);

/* A cable ends at an inlet: the inputs come first, then the parameters. */
static inline int inletOfParam(const ModuleType *type, int param) {
    return type->inputs.count + param;
}

static inline int inletCount(const ModuleType *type) {
    return type->inputs.count + type->params.count;
}

static inline bool inletIsParam(const ModuleType *type, int inlet) {
    return inlet >= type->inputs.count;
}

const char *inletName(const ModuleType *type, int inlet);
PortKind inletKind(const ModuleType *type, int inlet);

/* Each gives an index, or -1. */
int findParam(const ModuleType *type, const char *name);
int findInlet(const ModuleType *type, const char *name);
int findOutput(const ModuleType *type, const char *name);
int findMethod(const ModuleType *type, const char *name);
int findReadout(const ModuleType *type, const char *name);

bool paramMayBeUnset(const ParamInfo *info);
Value paramInitial(const ParamInfo *info);

/* The errors say what the value must be, for the caller to put after its name. */
bool paramCheckNumber(const ParamInfo *info, double number, Error *error);
bool paramFindChoice(const ParamInfo *info, const char *text, double *index, Error *error);
