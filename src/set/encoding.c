#include "set/encoding.h"

#include "base/codec.h"
#include "idna/label.h"

enum { VERSION = 1, SMALL_SET = 256 };

bool ib_set_encode(const ib_set *set, ib_bytes *out, ib_error *error) {
    out->count = 0;
    bool fits = ib_codec_put(out, VERSION) && ib_codec_put(out, set->profile) &&
                ib_codec_put(out, set->node_count) && ib_codec_put(out, set->edge_count);
    for (uint32_t i = 0; fits && i < set->node_count; i++) {
        const ib_node *node = &set->nodes[i];
        fits = ib_codec_put(out, 2U * node->edge_count + node->final);
        uint32_t previous = 0;
        for (uint32_t j = 0; fits && j < node->edge_count; j++) {
            const ib_edge *edge = &set->edges[node->first_edge + j];
            fits = ib_codec_put(out, edge->cp - previous) && ib_codec_put(out, i - edge->to);
            previous = edge->cp;
        }
    }
    return (fits && ib_codec_seal(out)) || ib_fail_memory(error);
}

/* `heights` receives the longest path from each node. */
static bool read_nodes(ib_decoder *in, ib_set *set, uint8_t *heights) {
    uint32_t edge = 0;
    for (uint32_t i = 0; i < set->node_count; i++) {
        uint32_t header;
        if (!ib_codec_get(in, &header) || header == 0 || header / 2 > set->edge_count - edge) {
            return false;
        }
        set->nodes[i] = (ib_node){.first_edge = edge,
                                  .edge_count = (header / 2) & IB_EDGE_COUNT_BITS,
                                  .final = header % 2 != 0};
        heights[i] = 0;
        for (uint32_t cp = 0, end = edge + header / 2; edge < end; edge++) {
            uint32_t rise;
            uint32_t back;
            if (!ib_codec_get(in, &rise) || rise == 0 || rise > IB_LAST_CODEPOINT ||
                !ib_is_character(cp + rise) || !ib_codec_get(in, &back) || back == 0 || back > i ||
                heights[i - back] == IB_MAX_LABEL) {
                return false;
            }
            cp += rise;
            set->edges[edge] = (ib_edge){cp, i - back};
            if (heights[i] <= heights[i - back]) {
                heights[i] = (uint8_t)(heights[i - back] + 1);
            }
        }
    }
    bool accepts_empty = set->node_count > 0 && set->nodes[set->node_count - 1].final;
    return edge == set->edge_count && in->at == in->end && !accepts_empty;
}

static ib_set *damaged(ib_error *error, const char *why) {
    (void)ib_fail(error, IB_ERROR_DAMAGED, "a stored set %s", why);
    return NULL;
}

/* Only valid labels are listed. So one with a character that this build lacks would vanish. */
static bool knows_all(const ib_set *set, ib_error *error) {
    if (set->profile & (IB_EXISTING | IB_IDNA2003)) { /* these do not depend on the version */
        return true;
    }
    for (uint32_t i = 0; i < set->edge_count; i++) {
        if (!ib_is_assigned(set->edges[i].cp)) {
            return ib_fail(error, IB_ERROR_OTHER_UNICODE,
                           "a stored set has U+%04X, which needs a later Unicode than this host's "
                           "%s; install a newer libunistring",
                           set->edges[i].cp, ib_unicode_version());
        }
    }
    return true;
}

ib_set *ib_set_decode(const char *bytes, size_t size, ib_error *error) {
    ib_decoder in;
    uint32_t version;
    if (!ib_codec_open(&in, bytes, size) || !ib_codec_get(&in, &version)) {
        return damaged(error, "is damaged: its checksum is wrong");
    }
    if (version != VERSION) {
        return damaged(error, "has an unknown format version; upgrade idnbundle");
    }
    uint32_t profile;
    uint32_t node_count;
    uint32_t edge_count;
    if (!ib_codec_get(&in, &profile) || profile & ~(uint32_t)IB_PROFILE_BITS ||
        !ib_codec_get(&in, &node_count) || node_count > size || node_count > IB_MAX_STATES ||
        !ib_codec_get(&in, &edge_count) || edge_count > size) {
        return damaged(error, "is damaged: its header is impossible");
    }
    uint8_t few_heights[SMALL_SET];
    uint8_t *heights = few_heights;
    if (node_count > SMALL_SET) {
        heights = malloc(node_count);
    }
    if (!heights) {
        (void)ib_fail_memory(error);
        return NULL;
    }
    ib_set *set = ib_set_allocate(node_count, edge_count, profile, error);
    if (set && !read_nodes(&in, set, heights)) {
        free(set);
        set = damaged(error, "is damaged: its automaton is malformed");
    }
    if (set && !knows_all(set, error)) {
        free(set);
        set = NULL;
    }
    if (heights != few_heights) {
        free(heights);
    }
    return set;
}
