#include "review/idna.h"

#include <string.h>
#include <unictype.h>
#include <uninorm.h>

enum {
    IS_L = 1 << 0,
    IS_VIRAMA = 1 << 1,
    IS_HEBREW = 1 << 2,
    JOINS_ONWARD = 1 << 3,
    IS_JAPANESE = 1 << 4,
    IS_GREEK = 1 << 5,
    JOINS_BACK = 1 << 6,
    IS_TRANSPARENT = 1 << 7,
    /* A state has the first five, of what has been read; and, shifted, what must still come. */
    NEEDS = 8,
};

uint32_t ib_context_traits(uint32_t cp) {
    const uc_script_t *script = uc_script(cp);
    const char *name = script ? script->name : "";
    int joining = uc_joining_type(cp);
    bool is_dual = joining == UC_JOINING_TYPE_D;
    bool is_japanese =
        strcmp(name, "Han") == 0 || strcmp(name, "Hiragana") == 0 || strcmp(name, "Katakana") == 0;
    return (cp == 'l' ? IS_L : 0U) | (uc_combining_class(cp) == UC_CCC_VR ? IS_VIRAMA : 0U) |
           (strcmp(name, "Hebrew") == 0 ? IS_HEBREW : 0U) |
           (strcmp(name, "Greek") == 0 ? IS_GREEK : 0U) | (is_japanese ? IS_JAPANESE : 0U) |
           (is_dual || joining == UC_JOINING_TYPE_L ? JOINS_ONWARD : 0U) |
           (is_dual || joining == UC_JOINING_TYPE_R ? JOINS_BACK : 0U) |
           (joining == UC_JOINING_TYPE_T ? IS_TRANSPARENT : 0U);
}

/* What a code point needs of those after it, or IB_IDNA_DEAD if those before it will not do. */
static uint32_t needs_of(uint32_t before, uint32_t cp) {
    switch (cp) {
    case 0x200C:
        if (before & IS_VIRAMA) {
            return 0;
        }
        return before & JOINS_ONWARD ? JOINS_BACK : IB_IDNA_DEAD;
    case 0x200D:
        return before & IS_VIRAMA ? 0 : IB_IDNA_DEAD;
    case 0x00B7:
        return before & IS_L ? IS_L : IB_IDNA_DEAD;
    case 0x0375:
        return IS_GREEK;
    case 0x05F3:
    case 0x05F4:
        return before & IS_HEBREW ? 0 : IB_IDNA_DEAD;
    case 0x30FB:
        return before & IS_JAPANESE ? 0 : IS_JAPANESE;
    default:
        return 0;
    }
}

uint32_t ib_context_step(uint32_t state, uint32_t cp) {
    uint32_t traits = ib_context_traits(cp);
    uint32_t unmet = state >> NEEDS & ~traits;
    uint32_t may_wait = IS_JAPANESE | (traits & IS_TRANSPARENT ? JOINS_BACK : 0U);
    uint32_t needs = needs_of(state, cp);
    if (unmet & ~may_wait || needs == IB_IDNA_DEAD) {
        return IB_IDNA_DEAD;
    }
    uint32_t lasting = state & (IS_JAPANESE | (traits & IS_TRANSPARENT ? JOINS_ONWARD : 0U));
    return lasting | (traits & (IS_GREEK - 1)) | (unmet | needs) << NEEDS;
}

bool ib_context_accepts(uint32_t state) {
    return state >> NEEDS == 0;
}

/* A state is the last starter, and the combining class of the last code point. */
uint32_t ib_normal_form_step(uint32_t state, uint32_t cp) {
    enum { CLASS_BITS = 8 };
    uint32_t starter = state >> CLASS_BITS;
    uint32_t last_class = state & ((1U << CLASS_BITS) - 1);
    uint32_t class = (uint32_t)uc_combining_class(cp);
    bool is_blocked = last_class != 0 && last_class >= class;
    uint32_t composed = starter && !is_blocked ? uc_composition(starter, cp) : 0;
    if ((class != 0 && class < last_class) || composed) {
        return IB_IDNA_DEAD;
    }
    return (class == 0 ? cp : starter) << CLASS_BITS | class;
}
