/* Controls and effects are declared in many files, none of which sees the others. */
#include "modules/players/sampler/catalogue.h"
#include "tests/support/test.h"

static void checkName(const char *name, FieldUse use, const FieldInfo *control) {
    const Meaning *meaning = catalogueFind(name);
    const FieldInfo *expected = use == FOR_PATTERNS ? NULL : control;
    ck_assert_msg((meaning ? meaning->control : NULL) == expected, "'%s' is taken twice", name);
}

TEST(everyNameMeansOneControl) {
    ck_assert_ptr_eq(catalogueFind("speed")->control, &speedControl);
    for (const FieldInfo *const *each = catalogueControls(); *each; each++) {
        const FieldInfo *control = *each;
        checkName(control->name, control->use, control);
        for (int i = 0; i < MOST_ALIASES && control->aliases[i].name; i++) {
            checkName(control->aliases[i].name, control->aliases[i].use, control);
        }
        ck_assert_msg(!control->doc || control->group, "'%s' has no group", control->name);
    }
}

TEST(everyEffectHasAPlaceOfItsOwn) {
    int last = 0;
    for (const VoiceEffect *const *each = catalogueEffects(); *each; each++) {
        const VoiceEffect *effect = *each;
        ck_assert_int_gt(effect->order, last);
        ck_assert(!effect->process != !effect->processBatch);
        ck_assert(catalogueFind(effect->controls[0]->name)->isOfEffect);
        last = effect->order;
    }
    ck_assert_int_gt(last, 0);
}
