// The virtual tables: spanex_matches, and the wide ones of `USING spanex(PATTERN)`.
#ifndef SPANEX_SQLITE_TABLES_H
#define SPANEX_SQLITE_TABLES_H

#include "connection.h"

int register_tables(connection *owner);

#endif
