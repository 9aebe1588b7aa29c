#include "core/graph/control/call.h"

#include "core/base/hash.h"

static _Atomic uint64_t callsMade;

static void destroyCall(void *object) {
    Call *call = object;
    for (int i = 0; i < call->argCount; i++) {
        valueRelease(call->args[i]);
    }
    release(call->payload);
}

static Call *createWithArgs(const ModuleType *type, int method, const Value *args) {
    int count = type->methods.items[method].args.count;
    Call *call = sharedCreate(sizeof *call + (size_t)count * sizeof(Value), destroyCall);
    call->id = atomic_fetch_add(&callsMade, 1) + 1;
    call->method = method;
    call->argCount = count;
    call->digest = hashMix((uint64_t)method);
    for (int i = 0; i < count; i++) {
        call->args[i] = valueRetain(args[i]);
        call->digest = hashValue(call->digest, args[i]);
    }
    return call;
}

Call *callCreate(const ModuleType *type, int method, const Setup *setup, Request request,
                 Error *error) {
    const MethodInfo *info = &type->methods.items[method];
    if (info->prepare && !info->prepare(setup, &request, error)) {
        release(request.payload);
        return NULL;
    }
    Call *call = createWithArgs(type, method, request.args);
    call->payload = request.payload;
    call->toSiblings = request.toSiblings;
    call->dropped = request.dropped;
    for (int i = 0; i < request.fieldCount; i++) {
        /* A sum, because a table's keys come in any order. */
        const Field *field = &request.fields[i];
        uint64_t key = hashText(0, field->name);
        call->digest += field->text ? hashText(key, field->text) : hashNumber(key, field->number);
    }
    return call;
}

Call *callCreateEraser(const ModuleType *type, const Call *setting) {
    return createWithArgs(type, type->methods.items[setting->method].eraser, setting->args);
}

Call *callCreateCounterpart(const Setup *setup, const Call *call, const char *name) {
    const ModuleType *type = setup->type;
    for (int method = 0; method < type->methods.count; method++) {
        if (strcmp(type->methods.items[method].name, name) == 0) {
            Error unused;
            return callCreate(type, method, setup, (Request){.args = call->args}, &unused);
        }
    }
    return NULL;
}

bool callIsAction(const ModuleType *type, const Call *call) {
    return type->methods.items[call->method].role == METHOD_ACTION;
}

static int eraserOf(const ModuleType *type, const Call *call) {
    const MethodInfo *info = &type->methods.items[call->method];
    return info->role == METHOD_SETTING ? info->eraser : call->method;
}

static bool firstArgsEqual(const Call *a, const Call *b, int count) {
    for (int i = 0; i < count; i++) {
        if (!valuesEqual(a->args[i], b->args[i])) {
            return false;
        }
    }
    return true;
}

bool callsShareSlot(const ModuleType *type, const Call *a, const Call *b) {
    int eraser = eraserOf(type, a);
    return eraser == eraserOf(type, b) &&
           firstArgsEqual(a, b, type->methods.items[eraser].args.count);
}

bool callsEqual(const Call *a, const Call *b) {
    return a->digest == b->digest && a->method == b->method && firstArgsEqual(a, b, a->argCount);
}
