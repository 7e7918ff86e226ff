/* A quick look at a text table, which spares a large one the search for its layout. */
#ifndef IB_FORMATS_PLAIN_H
#define IB_FORMATS_PLAIN_H

#include "base/scan.h"

/* The columns of the widest line, if every line is plain: before its comment it has only whole code
 * points, with their references and what joins them, in columns set apart by ; or |. Otherwise 0.
 */
size_t ib_plain_width(ib_scan text);

#endif
