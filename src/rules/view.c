#include "rules/view.h"

#include "rules/rules.h"

ib_table *ib_table_borrow(const ib_table *original, ib_error *error) {
    ib_table *view = malloc(sizeof *view);
    if (!view) {
        (void)ib_fail_memory(error);
        return NULL;
    }
    *view = *original;
    if (original->rules && !ib_rules_borrow(view, original->rules, error)) {
        ib_table_give_back(view);
        return NULL;
    }
    return view;
}

void ib_table_give_back(ib_table *view) {
    if (view) {
        ib_rules_give_back(view->rules);
    }
    free(view);
}
