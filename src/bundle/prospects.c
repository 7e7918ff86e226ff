#include "bundle/prospects.h"

#include "rules/actions.h"

/* `count` if the bits are not in the list. */
static size_t place_of(const ib_type_bits *list, size_t count, ib_type_bits type_bits) {
    size_t place = 0;
    while (place < count && list[place] != type_bits) {
        place++;
    }
    return place;
}

static bool is_gain(const ib_prospects *prospects, ib_type_bits type_bits) {
    return place_of(prospects->gains, prospects->gain_count, type_bits) < prospects->gain_count;
}

void ib_prospects_prepare(ib_prospects *prospects, const ib_table *table, const ib_lattice *lattice,
                          ib_disposition wanted) {
    *prospects = (ib_prospects){.table = table, .wanted = wanted, .gain_count = 1};
    for (size_t i = 0; i < lattice->arcs.count; i++) {
        ib_type_bits own = lattice->arcs.items[i].type_bits;
        if (is_gain(prospects, own)) {
            continue;
        }
        for (size_t j = 0, earlier = prospects->gain_count; j < earlier; j++) {
            if (is_gain(prospects, prospects->gains[j] | own)) {
                continue;
            }
            if (prospects->gain_count == IB_MAX_GAINS) {
                prospects->gain_count = 0;
                return;
            }
            prospects->gains[prospects->gain_count++] = prospects->gains[j] | own;
        }
    }
}

bool ib_has_prospects(ib_prospects *prospects, ib_type_bits type_bits) {
    size_t place = place_of(prospects->asked, prospects->asked_count, type_bits);
    if (place < prospects->asked_count) {
        return prospects->answers[place];
    }
    bool answer = prospects->gain_count == 0;
    for (size_t i = 0; i < prospects->gain_count && !answer; i++) {
        answer = ib_actions_may_give(prospects->table, type_bits | prospects->gains[i],
                                     prospects->wanted);
    }
    if (place < IB_MAX_GAINS) {
        prospects->asked[place] = type_bits;
        prospects->answers[place] = answer;
        prospects->asked_count++;
    }
    return answer;
}
