/* What a column of a text table holds is its role. A heading may say. */
#ifndef IB_SHEET_HEADINGS_H
#define IB_SHEET_HEADINGS_H

#include "sheet/cell.h"

typedef enum {
    IB_NO_ROLE,
    IB_ROLE_CODEPOINT,
    IB_ROLE_VARIANTS,
    IB_ROLE_PREFERRED,
    IB_ROLE_SIMPLIFIED,
    IB_ROLE_TRADITIONAL,
    IB_ROLE_STATUS,
    IB_ROLE_CHARACTER,
    IB_ROLE_NAME,
    IB_ROLE_DECIMAL,
    IB_ROLE_NUMBER,
    IB_ROLE_IGNORE,
    IB_ROLE_COUNT,
} ib_role;

/* As the option `columns` spells them. */
extern const char *const ib_role_names[IB_ROLE_COUNT];

/* Whether the column's cells are the targets of mappings. */
static inline bool ib_is_mapping_role(ib_role role) {
    return role >= IB_ROLE_VARIANTS && role <= IB_ROLE_TRADITIONAL;
}

ib_role ib_role_of_heading(ib_scan heading);

/* Whether cells are headings: a few words each, of which one names a column that matters. */
bool ib_are_headings(const ib_cell *cells, size_t count, bool must_know_all);

/* Whether a remark says that some column has each character's canonical form. Names with one
 * canonical form are kept apart, and that form is not a label to activate. */
bool ib_calls_column_canonical(ib_scan remark);

#endif
