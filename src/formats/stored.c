#include "formats/stored.h"

#include "base/codec.h"
#include "formats/columns.h"

enum { VERSION = 1 };

uint32_t ib_first_row_line(const ib_table *table) {
    uint32_t first = UINT32_MAX;
    for (size_t i = 0; i < table->entries.count; i++) {
        uint32_t line = table->entries.items[i].line;
        first = line < first ? line : first;
    }
    return first;
}

static bool put_sequence(ib_bytes *out, const ib_table *table, ib_span span) {
    bool fits = ib_codec_put(out, span.length);
    for (size_t i = 0; fits && i < span.length; i++) {
        fits = ib_codec_put(out, ib_table_cps(table, span)[i]);
    }
    return fits;
}

static bool put_name(ib_bytes *out, const ib_table *table, uint32_t name) {
    const char *text = ib_table_name(table, name);
    bool fits = ib_codec_put(out, (uint32_t)strlen(text));
    for (; fits && *text; text++) {
        fits = ib_codec_put(out, (uint8_t)*text);
    }
    return fits;
}

static bool put_entry(ib_bytes *out, const ib_table *table, const ib_entry *entry,
                      uint32_t first_line) {
    bool fits = put_sequence(out, table, entry->source) &&
                ib_codec_put(out, entry->line - first_line) &&
                ib_codec_put(out, (uint32_t)entry->kept_type_bits) &&
                ib_codec_put(out, entry->implied) && ib_codec_put(out, entry->variant_count);
    for (size_t i = 0; fits && i < entry->variant_count; i++) {
        const ib_variant *variant = &table->variants.items[entry->first_variant + i];
        fits = put_sequence(out, table, variant->target) &&
               put_sequence(out, table, variant->target_2003) &&
               ib_codec_put(out, variant->line - first_line) &&
               ib_codec_put(out, (uint32_t)variant->type_bits);
    }
    return fits;
}

bool ib_write_stored(const ib_table *table, ib_bytes *out, size_t *entries_size, ib_error *error) {
    uint32_t first_line = ib_first_row_line(table);
    out->count = 0;
    bool fits = ib_codec_put(out, VERSION) && ib_codec_put(out, table->format) &&
                ib_codec_put(out, table->has_two_preferences) &&
                ib_codec_put(out, (uint32_t)table->entries.count);
    for (size_t i = 0; fits && i < table->entries.count; i++) {
        fits = put_entry(out, table, &table->entries.items[i], first_line);
    }
    *entries_size = out->count;
    fits = fits && ib_codec_put(out, first_line) && put_name(out, table, table->columns) &&
           put_name(out, table, table->columns_from) && put_name(out, table, table->head) &&
           ib_codec_put(out, (uint32_t)table->notes.count);
    for (size_t i = 0; fits && i < table->notes.count; i++) {
        const ib_note *note = &table->notes.items[i];
        fits = put_name(out, table, note->kind) && put_name(out, table, note->message) &&
               ib_codec_put(out, note->line) && ib_codec_put(out, note->is_warning);
    }
    return (fits && ib_codec_seal(out)) || ib_fail_memory(error);
}

/* After a failure, every number reads as 0, so that the callers' loops come to an end. */
typedef struct {
    ib_decoder decoder;
    ib_table *table;
    ib_bytes text;
    bool is_sound;
    ib_error *error;
} reader;

static void note_damage(reader *r) {
    r->is_sound = ib_fail(r->error, IB_ERROR_DAMAGED, "a stored table is damaged");
}

static uint32_t get(reader *r, uint32_t least, uint32_t most) {
    uint32_t number = 0;
    if (r->is_sound && (!ib_codec_get(&r->decoder, &number) || number < least || number > most)) {
        note_damage(r);
    }
    return r->is_sound ? number : 0;
}

static ib_span get_sequence(reader *r, uint32_t least_length) {
    ib_label sequence = {.length = get(r, least_length, IB_MAX_LABEL)};
    for (size_t i = 0; i < sequence.length; i++) {
        sequence.cps[i] = get(r, 1, IB_LAST_CODEPOINT);
        if (r->is_sound && !ib_is_character(sequence.cps[i])) {
            note_damage(r);
        }
    }
    ib_span span = {0};
    r->is_sound =
        r->is_sound && ib_table_add_cps(r->table, sequence.cps, sequence.length, &span, r->error);
    return span;
}

static uint32_t get_name(reader *r) {
    r->text.count = 0;
    for (uint32_t size = get(r, 0, UINT32_MAX); r->is_sound && size > 0; size--) {
        char byte = (char)get(r, 1, UINT8_MAX);
        r->is_sound = r->is_sound && (ib_push(&r->text, byte) || ib_fail_memory(r->error));
    }
    if (!r->is_sound || r->text.count == 0) {
        return 0;
    }
    uint32_t name = ib_intern_text(&r->table->names, r->text.items, r->text.count, r->error);
    r->is_sound = name != 0;
    return name;
}

static void get_entry(reader *r) {
    ib_entry entry = {.source = get_sequence(r, 1)};
    entry.line = get(r, 0, IB_MAX_TABLE_BYTES);
    entry.kept_type_bits = get(r, 0, IB_NOT_ANYTHING);
    entry.implied = get(r, 0, 1);
    r->is_sound = r->is_sound && ib_table_add_entry(r->table, entry, r->error);
    for (uint32_t count = get(r, 0, UINT32_MAX); r->is_sound && count > 0; count--) {
        ib_variant variant = {.target = get_sequence(r, 0)};
        variant.target_2003 = get_sequence(r, 0);
        variant.line = get(r, 0, IB_MAX_TABLE_BYTES);
        variant.type_bits = get(r, 0, IB_NOT_ANYTHING);
        r->is_sound = r->is_sound && ib_table_add_variant(r->table, variant, r->error);
    }
}

static void get_note(reader *r) {
    ib_note note = {.kind = get_name(r)};
    note.message = get_name(r);
    note.line = get(r, 0, UINT32_MAX);
    note.is_warning = get(r, 0, 1);
    r->is_sound = r->is_sound && (ib_push(&r->table->notes, note) || ib_fail_memory(r->error));
}

static void shift_lines(ib_table *table, uint32_t first_line) {
    for (size_t i = 0; i < table->entries.count; i++) {
        table->entries.items[i].line += first_line;
    }
    for (size_t i = 0; i < table->variants.count; i++) {
        table->variants.items[i].line += first_line;
    }
}

bool ib_read_stored(ib_table *table, const char *bytes, size_t size, ib_error *error) {
    reader r = {.table = table, .is_sound = true, .error = error};
    if (!ib_codec_open(&r.decoder, bytes, size)) {
        note_damage(&r);
    }
    get(&r, VERSION, VERSION);
    table->format = (ib_format)get(&r, IB_FORMAT_LIST, IB_FORMAT_RFC4290);
    table->has_two_preferences = get(&r, 0, 1);
    for (uint32_t count = get(&r, 1, UINT32_MAX); r.is_sound && count > 0; count--) {
        get_entry(&r);
    }
    shift_lines(table, get(&r, 1, IB_MAX_TABLE_BYTES));
    table->columns = get_name(&r);
    table->columns_from = get_name(&r);
    table->head = get_name(&r);
    for (uint32_t count = get(&r, 0, UINT32_MAX); r.is_sound && count > 0; count--) {
        get_note(&r);
    }
    ib_release(&r.text);
    if (r.is_sound && r.decoder.at != r.decoder.end) {
        note_damage(&r);
    }
    return r.is_sound && ib_add_text_actions(table, error);
}
