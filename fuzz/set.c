/* The decoders of stored sets and key maps. The input is given a right checksum, or the fuzzer
 * would never get past it; and once a bit is flipped, it must be refused. */
#include "base/codec.h"
#include "bundle/keymap.h"
#include "exercise.h"
#include "set/encoding.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static ib_workspace workspace;
    ib_bytes sealed = {0};
    ib_error error;
    REQUIRE(ib_append(&sealed, data, size) && ib_codec_seal(&sealed));

    ib_meter_allow(&workspace.meter, IB_MAX_STEPS);
    ib_keymap map = {0};
    bool has_map = ib_keymap_decode(&map, sealed.items, sealed.count, &error);
    ib_set *set = ib_set_decode(sealed.items, sealed.count, &error);
    if (set && exercise_set(&workspace, set, &error) && has_map) {
        ib_keymap_keys(&workspace, &map, (const ib_set *[]){set}, 1, &error);
    }
    free(set);
    ib_keymap_release(&map);

    sealed.items[size / 2] ^= 1;
    REQUIRE(!ib_set_decode(sealed.items, sealed.count, &error));
    ib_release(&sealed);
    return 0;
}
