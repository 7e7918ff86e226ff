/* Reads a ruleset: a table in the XML of RFC 7940, which calls it an LGR. */
#ifndef IB_FORMATS_XML_READER_H
#define IB_FORMATS_XML_READER_H

#include "table/table.h"

/* Fills an empty table from UTF-8, whatever encoding the XML declaration names. */
bool ib_read_xml(ib_table *table, const char *text, size_t size, ib_error *error);

#endif
