// Characters as SQLite counts them.
#ifndef SPANEX_SQLITE_CHARACTERS_H
#define SPANEX_SQLITE_CHARACTERS_H

#include "connection.h"

// Makes the offsets of the rows count as `substr` does in this text, even where it is ill-formed.
outcome count_characters(rows *found, const uint8_t *text, size_t len);

#endif
