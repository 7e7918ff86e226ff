/* Reads texts, one to a line. Prints ICU's skeleton of each, and after a tab whether ICU finds it
 * Highly Restrictive. With an argument, prints the nanoseconds that ICU and we take for one. */
#include <stdio.h>
#include <time.h>
#include <unicode/uspoof.h>

#include "lookalike/skeleton.h"

enum { MAX_BYTES = 1024, ROUNDS = 5 };

static double now(void) {
    struct timespec time = {0};
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &time);
    return (double)time.tv_sec * 1e9 + (double)time.tv_nsec;
}

/* From UTF-8 to UTF-8, as ICU's is. */
static bool our_skeleton(const char *text, size_t size, char *out) {
    static ib_skeletons skeletons;
    static ib_words skeleton;
    uint32_t cps[MAX_BYTES];
    size_t length;
    return ib_utf8_decode(text, size, cps, &length) &&
           ib_skeleton(&skeletons, IB_LEVEL_UNICODE, cps, length, &skeleton, NULL) &&
           skeleton.count < MAX_BYTES && ib_utf8_encode(out, skeleton.items, skeleton.count) > 0;
}

/* `lines` each end in a NUL. */
static double time_each(const USpoofChecker *checker, const ib_bytes *lines) {
    UErrorCode status = U_ZERO_ERROR;
    char out[MAX_BYTES * IB_UTF8_MAX];
    double least = 1e18;
    for (int round = 0; round < ROUNDS; round++) {
        double start = now();
        size_t count = 0;
        for (size_t at = 0, size; at < lines->count; at += size + 1, count++) {
            size = strlen(lines->items + at);
            if (checker) {
                uspoof_getSkeletonUTF8(checker, 0, lines->items + at, (int32_t)size, out,
                                       sizeof out, &status);
            } else if (!our_skeleton(lines->items + at, size, out)) {
                abort();
            }
        }
        double each = (now() - start) / (double)count;
        least = each < least ? each : least;
    }
    return least;
}

int main(int argc, char **argv) {
    (void)argv;
    UErrorCode status = U_ZERO_ERROR;
    USpoofChecker *checker = uspoof_open(&status);
    USet *profile = uset_cloneAsThawed(uspoof_getRecommendedSet(&status));
    uset_addAll(profile, uspoof_getInclusionSet(&status));
    uspoof_setAllowedChars(checker, profile, &status);
    uspoof_setChecks(checker, USPOOF_RESTRICTION_LEVEL | USPOOF_CONFUSABLE, &status);
    uspoof_setRestrictionLevel(checker, USPOOF_HIGHLY_RESTRICTIVE);
    ib_bytes lines = {0};
    for (char line[MAX_BYTES]; fgets(line, sizeof line, stdin);) {
        char out[MAX_BYTES * IB_UTF8_MAX];
        size_t size = strcspn(line, "\n");
        line[size] = '\0';
        if (argc == 1) {
            uspoof_getSkeletonUTF8(checker, 0, line, -1, out, sizeof out, &status);
            int faults = uspoof_check2UTF8(checker, line, -1, NULL, &status);
            printf("%s\t%d\n", out, !(faults & USPOOF_RESTRICTION_LEVEL));
        } else if (!ib_append(&lines, line, size + 1)) {
            abort();
        }
    }
    if (argc > 1) {
        printf("%f %f\n", time_each(checker, &lines), time_each(NULL, &lines));
    }
    ib_release(&lines);
    return U_SUCCESS(status) ? EXIT_SUCCESS : EXIT_FAILURE;
}
