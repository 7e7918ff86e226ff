/* The line that expat has reached, for every reader that uses it. */
#ifndef IB_FORMATS_XML_LINE_H
#define IB_FORMATS_XML_LINE_H

#include <expat.h>
#include <stdint.h>

static inline uint32_t ib_xml_line(XML_Parser parser) {
#if XML_MAJOR_VERSION * 100 + XML_MINOR_VERSION >= 209 /* which deprecates the older call */
    return (uint32_t)XML_GetCurrentLineNumber64(parser);
#else
    return (uint32_t)XML_GetCurrentLineNumber(parser);
#endif
}

#endif
