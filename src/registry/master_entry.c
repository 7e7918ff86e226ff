#include "registry/master_entry.h"

#include <stdio.h>
#include <strings.h>

#include "base/scan.h"

/* Two names of 255 octets, each octet written as \DDD, would fit. */
enum { MAX_DATA_BYTES = 2048 };

/* One entry as it is being read. */
typedef struct {
    ib_master_context *context;
    char *rest;
    uint32_t line;
    ib_error *error;
} reading;

/* The bytes of the character at `at`: a backslash goes with the byte that it escapes. */
static size_t character_size(const char *at) {
    return at[0] == '\\' && at[1] ? 2 : 1;
}

/* Cuts the next word off the entry. At its end, the word is empty. */
static char *next_word(reading *entry) {
    char *word = entry->rest;
    char *end = word;
    while (*end && *end != ' ') {
        end += character_size(end);
    }
    entry->rest = *end ? end + 1 : end;
    *end = '\0';
    return word;
}

/* Seconds, or BIND's units as in 1h30m. */
static bool is_ttl(const char *word) {
    return ib_is_digit(word[0]) && word[strspn(word, "0123456789smhdwSMHDW")] == '\0';
}

/* A dot ends a whole name unless a backslash, itself not escaped, comes before it. */
static bool is_whole(const char *word) {
    bool after_dot = false;
    for (const char *at = word; *at; at += character_size(at)) {
        after_dot = *at == '.';
    }
    return after_dot;
}

/* Replaces `*name` with the whole name that a word stands for. */
static bool read_name(const reading *entry, const char *word, ldns_rdf **name) {
    const ldns_rdf *origin = entry->context->origin;
    bool is_relative = !is_whole(word);
    if (is_relative && !origin) {
        return ib_fail_line(entry->error, entry->line,
                            "%.80s is a relative name, and no $ORIGIN comes before it; "
                            "give the origin",
                            word);
    }
    bool is_origin = strcmp(word, "@") == 0;
    ldns_rdf *read;
    if (is_origin) {
        read = ldns_rdf_clone(origin);
    } else {
        read = ldns_dname_new_frm_str(word);
    }
    if (!read || (is_relative && !is_origin && ldns_dname_cat(read, origin) != LDNS_STATUS_OK) ||
        ldns_rdf_size(read) > LDNS_MAX_DOMAINLEN) {
        ldns_rdf_deep_free(read);
        return ib_fail_line(entry->error, entry->line, "%.80s is not a domain name", word);
    }
    ldns_dname2canonical(read);
    ldns_rdf_deep_free(*name);
    *name = read;
    return true;
}

static bool read_directive(reading *entry) {
    const char *directive = next_word(entry);
    if (strcasecmp(directive, "$INCLUDE") == 0) {
        return ib_fail_line(entry->error, entry->line,
                            "$INCLUDE is never followed; make one file of the zone, "
                            "as named-compilezone does");
    }
    bool is_origin = strcasecmp(directive, "$ORIGIN") == 0;
    if (!is_origin && strcasecmp(directive, "$TTL") != 0) {
        return ib_fail_line(entry->error, entry->line,
                            "%.80s is not read; write the records out, as named-compilezone does",
                            directive);
    }
    const char *value = next_word(entry);
    if (!*value || *entry->rest || (!is_origin && !is_ttl(value))) {
        return ib_fail_line(entry->error, entry->line, "%s needs one %s", directive,
                            is_origin ? "name" : "time");
    }
    if (!is_origin) {
        return true;
    }
    entry->context->origin_is_stated = true;
    return read_name(entry, value, &entry->context->origin);
}

/* ldns cuts a number down to its field, and pads half an octet, where it should refuse them. */
static bool ds_fits(const char *data) {
    static const unsigned long limits[] = {UINT16_MAX, UINT8_MAX, UINT8_MAX};
    for (size_t i = 0; i < IB_COUNT(limits); i++) {
        if (*data == '-' || strtoul(data, NULL, 10) > limits[i]) {
            return false;
        }
        data += strcspn(data, " ");
        data += strspn(data, " ");
    }
    size_t digits = 0;
    for (; *data; data++) {
        digits += *data != ' ';
    }
    return digits % 2 == 0;
}

/* The data of an NS or DNAME record, in a string that the caller frees. */
static bool read_target(reading *entry, const char *type, char **text) {
    const char *word = next_word(entry);
    if (!*word || *entry->rest) {
        return ib_fail_line(entry->error, entry->line, "the %s record needs one name", type);
    }
    ldns_rdf *target = NULL;
    if (!read_name(entry, word, &target)) {
        return false;
    }
    *text = ldns_rdf2str(target);
    ldns_rdf_deep_free(target);
    return *text || ib_fail_memory(entry->error);
}

/* The data of an SOA record as it is written, but that the hostmaster's name is made whole. */
static bool read_soa(reading *entry, char **text) {
    const char *server = next_word(entry);
    const char *word = next_word(entry);
    ldns_rdf *name = NULL;
    if (*word && !read_name(entry, word, &name)) {
        return false;
    }
    char *hostmaster = name ? ldns_rdf2str(name) : strdup("");
    ldns_rdf_deep_free(name);
    if (!hostmaster) {
        return ib_fail_memory(entry->error);
    }
    size_t size = strlen(server) + strlen(hostmaster) + strlen(entry->rest) + sizeof "  ";
    *text = malloc(size);
    if (*text) {
        (void)snprintf(*text, size, "%s %s %s", server, hostmaster, entry->rest);
    }
    free(hostmaster);
    return *text || ib_fail_memory(entry->error);
}

static char *write_fields(const ldns_rr *record) {
    ldns_buffer *buffer = ldns_buffer_new(MAX_DATA_BYTES);
    if (!buffer) {
        return NULL;
    }
    bool written = true;
    for (size_t i = 0; written && i < ldns_rr_rd_count(record); i++) {
        written = (i == 0 || ldns_buffer_printf(buffer, " ") > 0) &&
                  ldns_rdf2buffer_str(buffer, ldns_rr_rdf(record, i)) == LDNS_STATUS_OK;
    }
    char *text = NULL;
    if (written) {
        text = ldns_buffer2str(buffer);
    }
    ldns_buffer_free(buffer);
    return text;
}

/* The data of an A, AAAA or DS record, in a string that the caller frees. */
static bool read_fields(const reading *entry, const char *type, char **text) {
    char source[MAX_DATA_BYTES];
    int size = snprintf(source, sizeof source, ". 0 IN %s %s", type, entry->rest);
    if (size < 0 || size >= MAX_DATA_BYTES || strpbrk(entry->rest, "\\\"") ||
        (strcmp(type, "DS") == 0 && !ds_fits(entry->rest))) {
        return ib_fail_line(entry->error, entry->line,
                            "%.80s is not the data of a record of type %s", entry->rest, type);
    }
    ldns_rr *record = NULL;
    ldns_status status = ldns_rr_new_frm_str(&record, source, 0, NULL, NULL);
    if (status != LDNS_STATUS_OK) {
        return ib_fail_line(entry->error, entry->line, "cannot read the %s record: %s", type,
                            ldns_get_errorstr_by_id(status));
    }
    *text = write_fields(record);
    ldns_rr_free(record);
    return *text || ib_fail_memory(entry->error);
}

/* RFC 3597 5: \#, the number of octets, and those in hexadecimal. Gives them as the DNS sends
 * them, after their number. */
static bool read_octets(reading *entry, uint8_t wire[MAX_DATA_BYTES], size_t *size) {
    next_word(entry);
    const char *stated = next_word(entry);
    size_t digits = 0;
    for (const char *at = entry->rest; *at; at++) {
        int value = ib_hex_value(*at);
        size_t place = sizeof(uint16_t) + digits / 2;
        if (*at == ' ') {
            continue;
        }
        if (value < 0 || place == MAX_DATA_BYTES) {
            return false;
        }
        wire[place] = (uint8_t)(digits++ % 2 ? wire[place] << 4 | value : value);
    }
    ldns_write_uint16(wire, (uint16_t)(digits / 2));
    *size = sizeof(uint16_t) + digits / 2;
    return stated[strspn(stated, "0123456789")] == '\0' && digits % 2 == 0 &&
           strtoul(stated, NULL, 10) == digits / 2;
}

/* The data of a record in that generic form, as it is usually written. */
static bool read_generic(reading *entry, ldns_rr_type type, const char *type_name, char **text) {
    ldns_rr *record = ldns_rr_new();
    if (!record) {
        return ib_fail_memory(entry->error);
    }
    ldns_rr_set_type(record, type);
    uint8_t wire[MAX_DATA_BYTES] = {0};
    size_t size;
    size_t used = 0;
    bool is_valid =
        read_octets(entry, wire, &size) &&
        ldns_wire2rdf(record, wire, size, &used) == LDNS_STATUS_OK && used == size &&
        ldns_rr_rd_count(record) == ldns_rr_descriptor_minimum(ldns_rr_descript((uint16_t)type));
    if (is_valid) {
        ldns_dname2canonical(ldns_rr_rdf(record, 0)); /* which leaves all but a name alone */
        *text = write_fields(record);
    }
    ldns_rr_free(record);
    if (!is_valid) {
        return ib_fail_line(entry->error, entry->line,
                            "the octets after \\# are not the data of a record of type %s",
                            type_name);
    }
    return *text || ib_fail_memory(entry->error);
}

static bool is_read(ldns_rr_type type) {
    return type == LDNS_RR_TYPE_NS || type == LDNS_RR_TYPE_DNAME || type == LDNS_RR_TYPE_A ||
           type == LDNS_RR_TYPE_AAAA || type == LDNS_RR_TYPE_DS || type == LDNS_RR_TYPE_SOA;
}

/* `*text` stays NULL for a type whose data is not read. */
static bool read_data(reading *entry, ldns_rr_type type, const char *type_name, char **text) {
    if (is_read(type) && strncmp(entry->rest, "\\# ", 3) == 0) {
        return read_generic(entry, type, type_name, text);
    }
    switch (type) {
    case LDNS_RR_TYPE_SOA:
        return read_soa(entry, text);
    case LDNS_RR_TYPE_NS:
    case LDNS_RR_TYPE_DNAME:
        return read_target(entry, type_name, text);
    case LDNS_RR_TYPE_A:
    case LDNS_RR_TYPE_AAAA:
    case LDNS_RR_TYPE_DS:
        return read_fields(entry, type_name, text);
    default:
        return true;
    }
}

/* A file with no $ORIGIN is relative to its zone, which its SOA record names. */
static bool take_origin_from_owner(const reading *entry) {
    ib_master_context *context = entry->context;
    ldns_rdf_deep_free(context->origin);
    context->origin = ldns_rdf_clone(context->owner);
    context->origin_is_stated = true;
    return context->origin || ib_fail_memory(entry->error);
}

/* Types are added to the DNS faster than to ldns. A word of two letters is a slip for NS or DS. */
static bool may_be_type(const char *word) {
    enum { LONGEST_TYPE = 20 };
    size_t size = 0;
    while (ib_is_letter(word[size]) ||
           (size > 0 && (ib_is_digit(word[size]) || word[size] == '-'))) {
        size++;
    }
    return size > 2 && size <= LONGEST_TYPE && !word[size];
}

/* `type` is 0 if ldns does not know the type that is written. */
static bool add_record(reading *entry, ldns_rr_class class, ldns_rr_type type, const char *written,
                       ib_items *items) {
    char *owner = ldns_rdf2str(entry->context->owner);
    char *type_name = type ? ldns_rr_type2str(type) : strdup(written);
    char *class_name = NULL;
    if (class != LDNS_RR_CLASS_IN) {
        class_name = ldns_rr_class2str(class);
    }
    char *data = NULL;
    bool added;
    if (!owner || !type_name || (class != LDNS_RR_CLASS_IN && !class_name)) {
        added = ib_fail_memory(entry->error);
    } else if (class_name) {
        char kind[64];
        (void)snprintf(kind, sizeof kind, "%s %s", class_name, type_name);
        added = ib_items_add(items, entry->line, kind, owner, "", entry->error);
    } else {
        added = read_data(entry, type, type_name, &data) &&
                ib_items_add(items, entry->line, type_name, owner, data ? data : "", entry->error);
    }
    free(owner);
    free(type_name);
    free(class_name);
    free(data);
    return added;
}

/* The TTL and the class are optional and come in either order, of which ldns takes only one. */
static bool read_record(reading *entry, ib_items *items) {
    ib_master_context *context = entry->context;
    const char *word = next_word(entry);
    if (*word && !read_name(entry, word, &context->owner)) {
        return false;
    }
    if (!context->owner) {
        return ib_fail_line(entry->error, entry->line,
                            "the first record is indented, and so has no owner");
    }
    word = next_word(entry);
    bool has_ttl = is_ttl(word);
    if (has_ttl) {
        word = next_word(entry);
    }
    ldns_rr_class class = ldns_get_rr_class_by_name(word);
    if (class) {
        word = next_word(entry);
    }
    if (!has_ttl && is_ttl(word)) {
        word = next_word(entry);
    }
    ldns_rr_type type = ldns_get_rr_type_by_name(word);
    if (!type && !may_be_type(word)) {
        return ib_fail_line(entry->error, entry->line, "\"%.80s\" is not a record type", word);
    }
    if (type == LDNS_RR_TYPE_SOA && !context->origin_is_stated && !take_origin_from_owner(entry)) {
        return false;
    }
    return add_record(entry, class ? class : LDNS_RR_CLASS_IN, type, word, items);
}

bool ib_master_read_entry(ib_master_context *context, char *entry, uint32_t line, ib_items *items,
                          ib_error *error) {
    reading state = {.context = context, .rest = entry, .line = line, .error = error};
    if (entry[0] == '$') {
        return read_directive(&state);
    }
    return read_record(&state, items);
}
