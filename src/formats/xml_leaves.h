/* The texts of any small XML document, for lists of names that come in XML. */
#ifndef IB_FORMATS_XML_LEAVES_H
#define IB_FORMATS_XML_LEAVES_H

#include "base/error.h"
#include "base/vector.h"

/* For each element, as it ends, writes three strings that each end in a NUL: its name without any
 * namespace, the line where it ends, and its text after its last child. `text` is UTF-8. */
bool ib_xml_leaves(const char *text, size_t size, ib_bytes *out, ib_error *error);

#endif
