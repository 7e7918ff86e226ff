#include "idna/existing.h"

#include <string.h>
#include <unictype.h>

#include "idna/alabel.h"

static bool is_safe_in_zone_file(char byte) {
    return (byte >= 'a' && byte <= 'z') || (byte >= '0' && byte <= '9') || byte == '-' ||
           byte == '_';
}

/* Whether the label can be shown, and is itself again when it is typed as shown. */
static bool can_be_typed(ib_unicode *unicode, const ib_label *label) {
    const uint32_t unseen = UC_CATEGORY_MASK_Cc | UC_CATEGORY_MASK_Cf | UC_CATEGORY_MASK_Z;
    ib_text text = {.length = label->length};
    for (size_t i = 0; i < label->length; i++) {
        text.cps[i] = label->cps[i];
        if (uc_is_general_category_withtable(text.cps[i], unseen) || text.cps[i] == 0x3002) {
            return false;
        }
    }
    return ib_map(unicode, &text) &&
           ib_compare(text.cps, text.length, label->cps, label->length) == 0;
}

bool ib_spell_existing(ib_unicode *unicode, const ib_text *mapped, ib_label *label) {
    char ascii[IB_MAX_LABEL];
    size_t size = 0;
    if (mapped->length <= IB_MAX_LABEL) {
        size = ib_alabel_encode(mapped->cps, mapped->length, ascii);
    }
    for (size_t i = 0; i < size; i++) {
        if (!is_safe_in_zone_file(ascii[i])) {
            return false;
        }
    }
    if (size > 0 && ib_alabel_decode(ascii, size, label) && can_be_typed(unicode, label)) {
        return true;
    }
    label->length = size;
    for (size_t i = 0; i < size; i++) {
        label->cps[i] = (uint32_t)ascii[i];
    }
    return size > 0;
}
