#include "set/set.h"

#include <stdlib.h>

static size_t block_size(size_t node_count, size_t edge_count) {
    return sizeof(ib_set) + node_count * sizeof(ib_node) + edge_count * sizeof(ib_edge);
}

ib_set *ib_set_allocate(uint32_t node_count, uint32_t edge_count, ib_profile profile,
                        ib_error *error) {
    ib_set *set = malloc(block_size(node_count, edge_count));
    if (!set) {
        (void)ib_fail_memory(error);
        return NULL;
    }
    *set = (ib_set){.node_count = node_count, .edge_count = edge_count, .profile = profile};
    set->nodes = (ib_node *)(set + 1);
    set->edges = (ib_edge *)(set->nodes + node_count);
    return set;
}

size_t ib_set_bytes(const ib_set *set) {
    return block_size(set->node_count, set->edge_count);
}

uint32_t ib_set_find_edge(const ib_set *set, const ib_node *node, uint32_t cp) {
    uint32_t low = node->first_edge;
    uint32_t high = low + node->edge_count;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (set->edges[middle].cp < cp) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

bool ib_set_contains(const ib_set *set, const ib_label *label) {
    if (set->node_count == 0) {
        return false;
    }
    const ib_node *node = &set->nodes[set->node_count - 1];
    for (size_t i = 0; i < label->length; i++) {
        uint32_t edge = ib_set_find_edge(set, node, label->cps[i]);
        if (edge == node->first_edge + node->edge_count || set->edges[edge].cp != label->cps[i]) {
            return false;
        }
        node = &set->nodes[set->edges[edge].to];
    }
    return node->final;
}
