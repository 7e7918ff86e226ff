/* Runs a fuzz target on the files named, without libFuzzer, and prints how many it ran. */
#include "exercise.h"

int main(int count, char **paths) {
    static uint8_t data[1 << 20];
    for (int i = 1; i < count; i++) {
        FILE *file = fopen(paths[i], "rb");
        REQUIRE(file);
        size_t size = fread(data, 1, sizeof data, file);
        REQUIRE(fclose(file) == 0);
        /* A copy of the exact size lets AddressSanitizer see a read past the end. */
        uint8_t *input = malloc(size ? size : 1);
        REQUIRE(input);
        LLVMFuzzerTestOneInput(memcpy(input, data, size), size);
        free(input);
    }
    return printf("%d\n", count - 1) < 0;
}
