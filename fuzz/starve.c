/* Makes each allocation of the core fail in turn, on each file named, and prints how many there
 * were. Every run must end in a memory error; LeakSanitizer sees to the rest. Linked with --wrap,
 * so the allocations are ours and expat's. */
#include "exercise.h"

static long countdown = -1;

static bool should_fail(void) {
    return countdown >= 0 && countdown-- == 0;
}

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names */
void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *block, size_t size);

void *__wrap_malloc(size_t size) {
    if (should_fail()) {
        return NULL;
    }
    return __real_malloc(size);
}

void *__wrap_calloc(size_t count, size_t size) {
    if (should_fail()) {
        return NULL;
    }
    return __real_calloc(count, size);
}

void *__wrap_realloc(void *block, size_t size) {
    if (should_fail()) {
        return NULL;
    }
    return __real_realloc(block, size);
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

static bool run(const char *path, const char *text, size_t size, ib_error *error) {
    ib_workspace workspace = {0};
    bool done;
    if (strstr(path, "/label/")) {
        done = exercise_label(&workspace, text, size, 0, error) &&
               exercise_label(&workspace, text, size, IB_IDNA2003, error);
    } else if (strstr(path, "/pattern/")) {
        done = exercise_pattern(&workspace, text, size, error);
    } else {
        done = exercise_table(&workspace, text, size, strstr(path, "/xml/"), 2, error);
    }
    ib_workspace_release(&workspace);
    return done;
}

int main(int count, char **paths) {
    static char text[1 << 20];
    long total = 0;
    for (int i = 1; i < count; i++) {
        FILE *file = fopen(paths[i], "rb");
        REQUIRE(file);
        size_t size = fread(text, 1, sizeof text, file);
        REQUIRE(fclose(file) == 0);
        for (long nth = 0;; nth++, total++) {
            ib_error error;
            countdown = nth;
            bool done = run(paths[i], text, size, &error);
            if (countdown >= 0) {
                break;
            }
            if (done || error.code != IB_ERROR_MEMORY) {
                (void)fprintf(stderr, "%s: allocation %ld: %s\n", paths[i], nth,
                              done ? "no error" : error.message);
                return 1;
            }
        }
        countdown = -1;
    }
    return printf("%ld\n", total) < 0;
}
