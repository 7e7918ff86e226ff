#include "lookalike/display.h"

#include <stdio.h>
#include <unictype.h>

#include "idna/bidi.h"
#include "lookalike/data.h"
#include "lookalike/restriction.h"
#include "lookalike/scripts.h"

/* Letters, digits and hyphens, with a letter among them. */
static bool is_latin_word(const ib_words *skeleton) {
    bool has_letter = false;
    for (size_t i = 0; i < skeleton->count; i++) {
        uint32_t cp = skeleton->items[i];
        bool is_letter = cp < 0x80 && ib_is_letter((int)cp);
        if (!is_letter && cp != '-' && (cp < '0' || cp > '9')) {
            return false;
        }
        has_letter |= is_letter;
    }
    return has_letter;
}

bool ib_reads_as_latin(ib_skeletons *skeletons, const uint32_t *cps, size_t length,
                       ib_words *scratch, bool *reads_so, ib_error *error) {
    *reads_so = false;
    if (ib_restriction_of(cps, length).common_scripts & IB_LATIN) {
        return true;
    }
    if (!ib_skeleton(skeletons, IB_LEVEL_LOOSE, cps, length, scratch, error)) {
        return false;
    }
    *reads_so = is_latin_word(scratch);
    return true;
}

static bool has_scripts_of(const ib_label *label, const ib_label *other) {
    for (size_t i = 0; i < other->length; i++) {
        const uc_script_t *script = ib_own_script(other->cps[i]);
        size_t at = 0;
        while (script && at < label->length && uc_script(label->cps[at]) != script) {
            at++;
        }
        if (script && at == label->length) {
            return false;
        }
    }
    return true;
}

/* The last label of a name that has several; of length 0 if there is none, or it is not valid. */
static void find_tld(const ib_display *d, ib_scan text, ib_label *tld) {
    ib_scan last;
    size_t count = 1;
    while (ib_take_label(&text, &last)) {
        count++;
    }
    if (count == 1 || !ib_prepare(d->unicode, d->profile, false, last.at, ib_scan_size(last), tld,
                                  &(ib_error){0})) {
        tld->length = 0;
    }
}

/* For a valid label that is not ASCII. */
static bool find_objection(const ib_display *d, ib_scan name, const ib_label *label,
                           ib_objection *objection, ib_error *error) {
    ib_restriction found = ib_restriction_of(label->cps, label->length);
    if (!found.is_in_profile || !found.is_highly_restrictive) {
        *objection = found.is_in_profile ? IB_OBJECTION_MIXED : IB_OBJECTION_RESTRICTED;
        return true;
    }
    bool reads_as_latin;
    if (!ib_reads_as_latin(d->skeletons, label->cps, label->length, d->scratch, &reads_as_latin,
                           error)) {
        return false;
    }
    if (reads_as_latin) { /* which is expected under a TLD of the same script */
        ib_label tld;
        find_tld(d, name, &tld);
        if (!has_scripts_of(label, &tld) || !has_scripts_of(&tld, label)) {
            *objection = IB_OBJECTION_LATIN;
        }
    }
    return true;
}

/* What has no ASCII form is written as a zone file would have it. */
static bool put_invalid(const ib_display *d, ib_scan text) {
    ib_label label;
    ib_alabel alabel;
    if (ib_prepare_forms(d->unicode, IB_EXISTING, false, text.at, ib_scan_size(text), &label,
                         &alabel, &(ib_error){0})) {
        return ib_append(d->out, alabel.text, alabel.size);
    }
    bool fits = true;
    for (; fits && text.at < text.end; text.at++) {
        int byte = (uint8_t)*text.at;
        char escape[sizeof "\\255"] = {*text.at};
        if (!ib_is_letter(byte) && !ib_is_digit(byte) && !ib_is_among(byte, "_*-")) {
            (void)snprintf(escape, sizeof escape, "\\%03d", byte);
        }
        size_t size = strlen(escape);
        fits = ib_append(d->out, escape, size);
    }
    return fits;
}

static bool put_label(ib_display *d, ib_scan name, ib_scan text, ib_objection *objection,
                      ib_error *error) {
    ib_label label;
    ib_alabel alabel;
    if (!ib_prepare_forms(d->unicode, d->profile, false, text.at, ib_scan_size(text), &label,
                          &alabel, error)) {
        *objection = IB_OBJECTION_INVALID;
        return error->code != IB_ERROR_MEMORY && (put_invalid(d, text) || ib_fail_memory(error));
    }
    bool is_ascii = alabel.size == label.length;
    if (!is_ascii && !find_objection(d, name, &label, objection, error)) {
        return false;
    }
    bool is_rtl = !is_ascii && !*objection && ib_bidi_is_rtl(d->unicode, label.cps, label.length);
    if (is_rtl && !ib_check_name_bidi(d->unicode, d->profile, name, error)) {
        *objection = IB_OBJECTION_INVALID; /* its neighbours could change its order */
    }
    if (is_ascii || *objection) {
        return ib_append(d->out, alabel.text, alabel.size) || ib_fail_memory(error);
    }
    d->is_right_to_left |= is_rtl;
    char ulabel[IB_LABEL_BYTES];
    size_t size = ib_utf8_encode(ulabel, label.cps, label.length);
    return ib_append(d->out, ulabel, size) || ib_fail_memory(error);
}

bool ib_display_name(ib_display *display, ib_scan text, ib_error *error) {
    ib_scan rest = text;
    display->out->count = 0;
    for (bool has_more = true; has_more;) {
        ib_scan label;
        ib_objection objection = IB_NO_OBJECTION;
        has_more = ib_take_label(&rest, &label);
        if (!put_label(display, text, label, &objection, error)) {
            return false;
        }
        if (label.end < text.end && !ib_push(display->out, '.')) {
            return ib_fail_memory(error);
        }
        if (!display->objection) {
            display->objection = objection;
        }
    }
    return true;
}
