#include "registry/master_entry.h"

#include <stdio.h>
#include <strings.h>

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

static bool is_digit(char byte) {
    return byte >= '0' && byte <= '9';
}

/* Seconds, or BIND's units as in 1h30m. */
static bool is_ttl(const char *word) {
    return is_digit(word[0]) && word[strspn(word, "0123456789smhdwSMHDW")] == '\0';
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

/* `*text` stays NULL for a type whose data is not read. */
static bool read_data(reading *entry, ldns_rr_type type, const char *type_name, char **text) {
    switch (type) {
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

static bool add_record(reading *entry, ldns_rr_class class, ldns_rr_type type, ib_items *items) {
    char *owner = ldns_rdf2str(entry->context->owner);
    char *type_name = ldns_rr_type2str(type);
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
    if (!type) {
        return ib_fail_line(entry->error, entry->line, "\"%.80s\" is not a record type", word);
    }
    if (type == LDNS_RR_TYPE_SOA && !context->origin_is_stated && !take_origin_from_owner(entry)) {
        return false;
    }
    return add_record(entry, class ? class : LDNS_RR_CLASS_IN, type, items);
}

bool ib_master_read_entry(ib_master_context *context, char *entry, uint32_t line, ib_items *items,
                          ib_error *error) {
    reading state = {.context = context, .rest = entry, .line = line, .error = error};
    if (entry[0] == '$') {
        return read_directive(&state);
    }
    return read_record(&state, items);
}
