/* A transaction in short: as one line for the user, and as a digest. */
#include <stdio.h>

#include "core/base/hash.h"
#include "core/graph/control/patch.h"

enum { NAMES_SHOWN = 4, LONGEST_NAME = 64 };

typedef struct {
    const char *verb;
    int count;
    char names[NAMES_SHOWN][LONGEST_NAME];
} Group;

static void note(Group *group, const char *name, const char *member) {
    char text[LONGEST_NAME];
    snprintf(text, sizeof text, "%s%s%s", name, member ? "." : "", member ? member : "");
    for (int i = 0; i < minInt(group->count, NAMES_SHOWN); i++) {
        if (strcmp(group->names[i], text) == 0) {
            return;
        }
    }
    if (group->count < NAMES_SHOWN) {
        memcpy(group->names[group->count], text, sizeof text);
    }
    group->count++;
}

static void writeGroup(FILE *line, const Group *group) {
    for (int i = 0; i < minInt(group->count, NAMES_SHOWN); i++) {
        if (i == 0) {
            fprintf(line, "%s%s %s", ftell(line) ? "; " : "", group->verb, group->names[i]);
        } else {
            fprintf(line, ", %s", group->names[i]);
        }
    }
    if (group->count > NAMES_SHOWN) {
        fprintf(line, " and %d more", group->count - NAMES_SHOWN);
    }
}

static bool changesWire(const Patch *patch, const Edit *edit) {
    const Wire *wire = patchFindWire(patch, edit->ends);
    bool betweenModules = !edit->ends.from->isDraft && !edit->ends.to->isDraft;
    return betweenModules && !valuesEqual(edit->value, (Value){wire ? wire->amount : NAN});
}

char *patchSummary(const Patch *patch) {
    Group added = {"added"};
    Group removed = {"removed"};
    Group changed = {"changed"};
    int cables = 0;
    for (int i = 0; i < patch->resolvedEdits; i++) {
        const Edit *edit = &patch->journal.items[i];
        const Node *node = edit->node;
        if (edit->kind == EDIT_ALIVE) {
            note(node->alive ? &added : &removed, node->name, NULL);
        } else if (edit->kind == EDIT_PARAM) {
            note(&changed, node->name, paramInfo(node->type, edit->param)->name);
        } else if (edit->kind == EDIT_SETTING) {
            note(&changed, node->name, NULL);
        } else if (edit->kind == EDIT_WIRE) {
            cables += changesWire(patch, edit);
        }
    }
    if (patch->transportChanged) {
        note(&changed, "transport", NULL);
    }
    Group *groups[] = {
        [REMARK_ADDED] = &added, [REMARK_REMOVED] = &removed, [REMARK_CHANGED] = &changed};
    for (int i = 0; i < patch->remarks.count; i++) {
        note(groups[patch->remarks.items[i].kind], patch->remarks.items[i].name, NULL);
    }
    if (added.count + removed.count + changed.count + cables == 0) {
        return NULL;
    }

    char *text = NULL;
    size_t length = 0;
    FILE *line = open_memstream(&text, &length);
    writeGroup(line, &added);
    writeGroup(line, &removed);
    writeGroup(line, &changed);
    if (cables > 0) {
        fprintf(line, "%srewired %d cable%s", ftell(line) ? "; " : "", cables,
                cables == 1 ? "" : "s");
    }
    fclose(line);
    return text;
}

static uint64_t hashValues(uint64_t hash, const Value *values, int count) {
    for (int i = 0; i < count; i++) {
        hash = hashValue(hash + (values[i].data ? values[i].data->identity : 0), values[i]);
    }
    return hash;
}

uint64_t patchDigest(const Patch *patch) {
    const Node *master = patch->masterDraft;
    uint64_t hash = master ? hashValues(0, master->values, paramCount(master->type)) : 0;
    for (int i = 0; i < patch->drafts.count; i++) {
        const Node *draft = patch->drafts.items[i];
        if (draft->origin != ORIGIN_PATCH) {
            continue;
        }
        hash =
            hashValues(hashText(hash, draft->type->name), draft->values, paramCount(draft->type));
        for (int s = 0; s < draft->settings.count; s++) {
            const Call *setting = draft->settings.items[s];
            hash = hashValues(hash, setting->args, setting->argCount);
        }
    }
    for (const Wire *wire = patch->wires; wire; wire = wire->hh.next) {
        if (wire->origin == ORIGIN_PATCH && wire->declaredIn == patch->serial) {
            hash += hashNumber((uint64_t)wire->ends.inlet, wire->amount);
        }
    }
    return hash;
}
