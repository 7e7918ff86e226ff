#include "page/page.h"

#include <libxml/HTMLparser.h>
#include <libxml/SAX2.h>

#include "sheet/notation.h"
#include "sheet/sheet.h"

/* This element is put after the page. If the parser never gets there, something was left open. */
#define LAST_ELEMENT "idnbundle-end"

typedef struct {
    ib_page *page;
    htmlParserCtxtPtr parser;
    ib_scan source; /* from the start of `line` */
    uint32_t line;  /* that the parser has reached */
    uint32_t owed;  /* line breaks that were taken out of a row, and are put back after it */
    size_t depth;
    bool is_hidden; /* in a script or a style */
    bool has_ended, has_failed;
    bool is_in_row, has_link;
    size_t row_start, cell_count;
    bool is_cell_filled;
    const char *gap; /* to go before any more text in that cell */
    ib_error *error;
} reader;

static void stop_unless(reader *r, bool is_well) {
    if (!is_well && !r->has_failed) {
        r->has_failed = true;
        xmlStopParser(r->parser);
    }
}

static void put(reader *r, const char *text, size_t size) {
    stop_unless(r, ib_append(&r->page->text, text, size) || ib_fail_memory(r->error));
}

static void put_text(reader *r, const char *text) {
    put(r, text, strlen(text));
}

static void put_owed_lines(reader *r) {
    for (; !r->is_in_row && r->owed > 0; r->owed--) {
        put_text(r, "\n");
    }
}

static void pass_line(reader *r) {
    const char *end = memchr(r->source.at, '\n', ib_scan_size(r->source));
    r->source.at = end ? end + 1 : r->source.end;
    r->line++;
    r->owed++;
}

/* Keeps the line breaks of the markup that has just been read, up to any text after it. */
static void catch_up(reader *r, bool is_tag, uint32_t lines_of_text) {
    uint32_t first = r->line;
    while (r->line + lines_of_text < (uint32_t)xmlSAX2GetLineNumber(r->parser)) {
        pass_line(r);
        ib_scan start = r->source;
        ib_skip_among(&start, " \t");
        if (is_tag && ib_resembles_codepoint(start) && !r->has_failed) {
            stop_unless(r, ib_fail_line(r->error, first,
                                        "a tag takes in the row on line %u; write < as &lt;",
                                        r->line));
        }
    }
    put_owed_lines(r);
}

static void add_to_cell(reader *r, ib_scan text) {
    while (text.at < text.end) {
        ib_scan word = {text.at, text.at};
        while (word.end < text.end && (unsigned char)*word.end > ' ') {
            word.end++;
        }
        if (word.at == word.end) {
            r->gap = *r->gap || !r->is_cell_filled ? r->gap : " ";
            text.at++;
        } else {
            put_text(r, r->gap);
            put(r, word.at, ib_scan_size(word));
            r->gap = "";
            r->is_cell_filled = true;
            text.at = word.end;
        }
    }
}

static void on_text(void *context, const xmlChar *bytes, int size) {
    reader *r = context;
    ib_scan text = {(const char *)bytes, (const char *)bytes + size};
    bool is_shown = !r->is_hidden && !r->is_in_row;
    uint32_t lines = 0;
    for (const char *at = text.at; at < text.end; at++) {
        lines += *at == '\n';
    }
    catch_up(r, true, lines);
    for (; lines > 0 && r->line < (uint32_t)xmlSAX2GetLineNumber(r->parser); lines--) {
        pass_line(r);
        r->owed -= is_shown;
    }
    if (is_shown) {
        put(r, text.at, ib_scan_size(text));
    } else if (!r->is_hidden && r->cell_count > 0) {
        add_to_cell(r, text);
    }
}

static void on_comment(void *context, const xmlChar *text) {
    (void)text;
    catch_up(context, false, 0);
}

static void on_declaration(void *context, const xmlChar *name, const xmlChar *id,
                           const xmlChar *url) {
    (void)id, (void)url;
    on_comment(context, name);
}

static void end_row(reader *r) {
    r->is_in_row = false;
    put_text(r, "\f");
    put_owed_lines(r);
}

static void start_row(reader *r) {
    end_row(r);
    r->row_start = r->page->text.count;
    put_text(r, IB_PAGE_ROW);
    r->is_in_row = true;
    r->has_link = r->is_cell_filled = false;
    r->cell_count = 0;
}

static void start_cell(reader *r) {
    if (!r->is_in_row) {
        start_row(r);
    }
    if (r->cell_count++ > 0) {
        put_text(r, "\t");
    }
    r->is_cell_filled = false;
    r->gap = "";
}

/* A break in a row's first cell starts another row; in a later one, another variant. */
static void add_break(reader *r) {
    if (!r->is_in_row) {
        put_text(r, "\f");
    } else if (r->is_cell_filled) {
        r->gap = r->cell_count == 1 ? "\f" IB_PAGE_ROW : ",";
    }
}

static void add_link(reader *r, const xmlChar **attributes) {
    ib_page *page = r->page;
    for (; attributes && attributes[0] && !r->has_link; attributes += 2) {
        const char *target = (const char *)attributes[1];
        if (target && xmlStrEqual(attributes[0], BAD_CAST "href")) {
            r->has_link = true;
            size_t size = strlen(target) + 1;
            bool fits = ib_push(&page->links, (ib_link){r->row_start, page->targets.count}) &&
                        ib_append(&page->targets, target, size);
            stop_unless(r, fits || ib_fail_memory(r->error));
        }
    }
}

static bool is(const xmlChar *name, const char *element) {
    return strcmp((const char *)name, element) == 0;
}

/* What the start and the end of an element both do. */
static void pass_edge(reader *r, const xmlChar *name) {
    static const char *const blocks[] = {"br", "p",  "div", "li", "title", "h1", "h2",   "h3",
                                         "h4", "h5", "h6",  "dt", "dd",    "hr", "body", NULL};
    if (is(name, "tr") || is(name, "table") || is(name, "pre")) {
        end_row(r);
    } else if (ib_is_any_word(ib_scan_text((const char *)name), blocks)) {
        add_break(r);
    }
}

static void on_start(void *context, const xmlChar *name, const xmlChar **attributes) {
    reader *r = context;
    /* The parser supplies these by itself, once it has read the text that calls for them. */
    if (!is(name, "html") && !is(name, "body") && !is(name, "p")) {
        catch_up(r, true, 0);
    }
    if (++r->depth > IB_MAX_RECURSION) {
        stop_unless(r, ib_fail_limit(r->error, IB_MAX_RECURSION, "elements open in a web page"));
    } else if (is(name, "td") || is(name, "th")) {
        start_cell(r);
    } else if (is(name, "tr")) {
        start_row(r);
    } else if (r->is_in_row && is(name, "a")) {
        add_link(r, attributes);
    } else {
        r->is_hidden = is(name, "script") || is(name, "style");
        r->has_ended |= is(name, LAST_ELEMENT);
        pass_edge(r, name);
    }
}

static void on_end(void *context, const xmlChar *name) {
    reader *r = context;
    r->depth--;
    r->is_hidden = false;
    if (is(name, "td") || is(name, "th")) {
        return;
    }
    pass_edge(r, name);
    if (is(name, "table") && !r->has_ended && !r->page->first_table_end) {
        r->page->first_table_end = r->page->text.count;
    }
}

static bool parse(reader *r, const char *html, size_t size) {
    static const char last[] = "<" LAST_ELEMENT "/>";
    ib_bytes whole = {0};
    r->parser = htmlNewParserCtxt();
    if (r->parser && ib_append(&whole, html, size) && ib_append(&whole, last, sizeof last)) {
        *r->parser->sax = (htmlSAXHandler){.startElement = on_start,
                                           .endElement = on_end,
                                           .characters = on_text,
                                           .ignorableWhitespace = on_text,
                                           .cdataBlock = on_text,
                                           .comment = on_comment,
                                           .internalSubset = on_declaration};
        r->parser->userData = r;
        htmlCtxtReadMemory(r->parser, whole.items, (int)whole.count - 1, NULL, "UTF-8",
                           HTML_PARSE_RECOVER | HTML_PARSE_NONET | HTML_PARSE_IGNORE_ENC |
                               XML_PARSE_HUGE);
    } else {
        r->has_failed = !ib_fail_memory(r->error);
    }
    htmlFreeParserCtxt(r->parser);
    ib_release(&whole);
    return !r->has_failed;
}

bool ib_read_page(ib_page *page, const char *html, size_t size, ib_error *error) {
    if (size > IB_MAX_TABLE_BYTES) {
        return ib_fail_limit(error, IB_MAX_TABLE_BYTES, "bytes in a web page");
    }
    reader r = {.page = page, .source = {html, html + size}, .line = 1, .gap = "", .error = error};
    return parse(&r, html, size) &&
           (r.has_ended ||
            ib_fail_line(error, 0,
                         "the page is cut short, or has a tag, a comment or a script "
                         "that is never closed"));
}

void ib_page_release(ib_page *page) {
    ib_release(&page->text);
    ib_release(&page->links);
    ib_release(&page->targets);
}
