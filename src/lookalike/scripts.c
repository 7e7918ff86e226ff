#include "lookalike/scripts.h"

/* A state is the writing systems that could have all of a text: any, some of three that share Han,
 * or the one of some other script. */
enum { ANY = 0, JAPANESE = 1, KOREAN = 2, CHINESE = 4, FIRST_OTHER = 8 };

const uc_script_t *ib_own_script(uint32_t cp) {
    enum { COMMON = '0', INHERITED = 0x300 }; /* a code point of each */
    const uc_script_t *script = uc_script(cp);
    return script == uc_script(COMMON) || script == uc_script(INHERITED) ? NULL : script;
}

static uint32_t systems_of(const uc_script_t *script) {
    static const struct {
        uint32_t example, systems;
    } shared[] = {
        {0x4E00, JAPANESE | KOREAN | CHINESE}, /* Han */
        {0x3042, JAPANESE},                    /* Hiragana */
        {0x30A2, JAPANESE},                    /* Katakana */
        {0xAC00, KOREAN},                      /* Hangul */
        {0x3105, CHINESE},                     /* Bopomofo */
    };
    for (size_t i = 0; i < IB_COUNT(shared); i++) {
        if (script == uc_script(shared[i].example)) {
            return shared[i].systems;
        }
    }
    const uc_script_t *all;
    uc_all_scripts(&all, &(size_t){0});
    return FIRST_OTHER + (uint32_t)(script - all);
}

static ib_step_result step(void *self, uint32_t *state, uint32_t cp, bool at_start) {
    (void)self;
    (void)at_start;
    const uc_script_t *script = ib_own_script(cp);
    uint32_t systems = script ? systems_of(script) : *state;
    if (*state == ANY || *state == systems) {
        *state = systems;
        return IB_STEP_ALIVE;
    }
    bool share_han = *state < FIRST_OTHER && systems < FIRST_OTHER;
    *state &= systems;
    return share_han && *state ? IB_STEP_ALIVE : IB_STEP_DEAD;
}

bool ib_mixes_scripts(const uint32_t *cps, size_t length) {
    uint32_t state = ANY;
    for (size_t i = 0; i < length; i++) {
        if (step(NULL, &state, cps[i], false) == IB_STEP_DEAD) {
            return true;
        }
    }
    return false;
}

ib_set *ib_set_single_script(ib_builder *builder, ib_meter *meter, const ib_set *set,
                             ib_error *error) {
    static const ib_recognizer recognizer = {NULL, 1, {ANY}, step, ib_accept_any, 1};
    return ib_set_narrow(builder, meter, set, &recognizer, error);
}
