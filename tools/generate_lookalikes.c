/* Writes src/lookalike/data.c from ICU (Debian's libicu-dev), which has the data of UTS 39. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unicode/uchar.h>
#include <unicode/unorm2.h>
#include <unicode/uscript.h>
#include <unicode/uspoof.h>
#include <unicode/ustring.h>

enum { CODEPOINTS = 0x110000, LONGEST = 64, NAME_BYTES = 128, IN_LINE = 10, MAX_SCRIPTS = 64 };

static UErrorCode status;
static USpoofChecker *checker;
static int in_line;

static void put(unsigned long long number) {
    printf(in_line++ % IN_LINE == 0 ? "\n    0x%llX," : " 0x%llX,", number);
}

static void open_array(const char *type, const char *name) {
    printf("\nconst %s %s[] = {", type, name);
    in_line = 0;
}

static void close_array(const char *name) {
    printf("\n};\nconst size_t %s_size = sizeof %s / sizeof *%s;\n", name, name, name);
}

/* Returns 0 for a code point that NFD changes, or that is its own skeleton. */
static int prototype_of(UChar32 cp, UChar32 out[LONGEST]) {
    UChar text[LONGEST];
    UChar skeleton[LONGEST];
    int size = 0;
    int length = 0;
    if ((cp >= 0xD800 && cp <= 0xDFFF) ||
        unorm2_getDecomposition(unorm2_getNFDInstance(&status), cp, text, LONGEST, &status) >= 0) {
        return 0;
    }
    u_strFromUTF32(text, LONGEST, &size, &cp, 1, &status);
    size = uspoof_getSkeleton(checker, 0, text, size, skeleton, LONGEST, &status);
    u_strToUTF32(out, LONGEST, &length, skeleton, size, &status);
    return length == 1 && out[0] == cp ? 0 : length;
}

static void write_prototypes(void) {
    UChar32 prototype[LONGEST];
    unsigned start = 0;
    open_array("uint32_t", "ib_confusables");
    for (UChar32 cp = 1; cp < CODEPOINTS; cp++) {
        int length = prototype_of(cp, prototype);
        if (length > 0) {
            put((unsigned)cp);
            put(start << 8 | (unsigned)length);
            start += (unsigned)length;
        }
    }
    close_array("ib_confusables");
    open_array("uint32_t", "ib_prototypes");
    for (UChar32 cp = 1; cp < CODEPOINTS; cp++) {
        for (int i = 0, length = prototype_of(cp, prototype); i < length; i++) {
            put((unsigned)prototype[i]);
        }
    }
    printf("\n};\n");
}

/* By its name: "LATIN SMALL LETTER D WITH HOOK" and "LATIN LETTER SMALL CAPITAL D" give d. */
static UChar32 base_of(UChar32 cp) {
    char name[NAME_BYTES];
    char script[NAME_BYTES];
    char letter[NAME_BYTES];
    char base[3 * NAME_BYTES];
    u_charName(cp, U_UNICODE_CHAR_NAME, name, sizeof name, &status);
    char *with = strstr(name, " WITH ");
    if (with) {
        *with = '\0';
    }
    bool is_derived = sscanf(name, "%127s LETTER SMALL CAPITAL %127[^\n]", script, letter) == 2 ||
                      (with && sscanf(name, "%127s SMALL LETTER %127[^\n]", script, letter) == 2);
    if (!is_derived || (with && strncmp(with + 1, "WITH SMALL LETTER", 17) == 0) ||
        !strstr("LATIN GREEK CYRILLIC", script)) {
        return 0;
    }
    UErrorCode lookup = U_ZERO_ERROR;
    (void)snprintf(base, sizeof base, "%s SMALL LETTER %s", script, letter);
    UChar32 found = u_charFromName(U_UNICODE_CHAR_NAME, base, &lookup);
    return U_SUCCESS(lookup) ? found : 0;
}

static void write_bases(void) {
    static UChar32 bases[CODEPOINTS];
    for (UChar32 cp = 0x80; cp < CODEPOINTS; cp++) {
        UChar32 prototype[LONGEST];
        UChar32 base = u_isalpha(cp) ? base_of(cp) : 0;
        if (base) {
            bases[cp] = base;
        }
        /* The skeleton of small capital K is kra, which must become k too. */
        if (base && base < 0x80 && prototype_of(cp, prototype) == 1 && prototype[0] >= 0x80 &&
            uscript_getScript(prototype[0], &status) == USCRIPT_LATIN && !bases[prototype[0]]) {
            bases[prototype[0]] = base;
        }
    }
    open_array("uint32_t", "ib_base_letters");
    for (UChar32 cp = 0x80; cp < CODEPOINTS; cp++) {
        if (bases[cp]) {
            put((unsigned)cp);
            put((unsigned)bases[cp]);
        }
    }
    close_array("ib_base_letters");
}

/* 0 for a code point outside the profile. The first scripts have the bits of lookalike/data.h. */
static unsigned long long scripts_of(UChar32 cp) {
    static UScriptCode known[MAX_SCRIPTS] = {USCRIPT_LATIN,    USCRIPT_HAN,    USCRIPT_HIRAGANA,
                                             USCRIPT_KATAKANA, USCRIPT_HANGUL, USCRIPT_BOPOMOFO};
    static int known_count = 6;
    if (!uset_contains(uspoof_getRecommendedSet(&status), cp) &&
        !uset_contains(uspoof_getInclusionSet(&status), cp)) {
        return 0;
    }
    UScriptCode scripts[MAX_SCRIPTS];
    unsigned long long bits = 0;
    for (int i = 0, count = uscript_getScriptExtensions(cp, scripts, MAX_SCRIPTS, &status);
         i < count; i++) {
        if (scripts[i] == USCRIPT_COMMON || scripts[i] == USCRIPT_INHERITED) {
            return ~0ULL;
        }
        int place = 0;
        while (place < known_count && known[place] != scripts[i]) {
            place++;
        }
        if (place == known_count && uscript_getUsage(scripts[i]) == USCRIPT_USAGE_RECOMMENDED) {
            known[known_count++] = scripts[i];
        }
        bits |= place < known_count ? 1ULL << place : 0;
    }
    return bits;
}

static void write_profile(void) {
    unsigned long long last = 1;
    open_array("uint64_t", "ib_profile_runs");
    for (UChar32 cp = 0; cp < CODEPOINTS; cp++) {
        unsigned long long scripts = scripts_of(cp);
        if (scripts != last) {
            put((unsigned)cp);
            put(scripts);
        }
        last = scripts;
    }
    close_array("ib_profile_runs");
}

int main(void) {
    checker = uspoof_open(&status);
    printf("/* Generated by tools/generate_lookalikes.c from ICU %s, with the data of UTS 39 for\n"
           " * Unicode %s; see tables/UNICODE-LICENSE. */\n"
           "#include \"lookalike/data.h\"\n\n/* clang-format off */",
           U_ICU_VERSION, U_UNICODE_VERSION);
    write_prototypes();
    write_bases();
    write_profile();
    uspoof_close(checker);
    return U_SUCCESS(status) ? EXIT_SUCCESS : EXIT_FAILURE;
}
