/* Some registries, such as Norid, list only the letters that they add to ASCII. */
#ifndef IB_TABLE_ASCII_H
#define IB_TABLE_ASCII_H

#include "table/table.h"

/* Gives a text table a to z, the digits and the hyphen, if all its letters are Latin and none is
 * from a to z. Call it before the table is sorted. */
bool ib_table_add_ascii(ib_table *table, ib_error *error);

#endif
