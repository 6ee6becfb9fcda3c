// Turns byte offsets into characters. Unlike the library's offset map, it reads a text only as far as it is
// told to, and counts ill-formed text as SQLite's `substr` does: a byte from 0xC0 up takes all the
// continuation bytes after it, and any other byte is a character by itself.
#ifndef SPANEX_SQL_CHARACTERS_H
#define SPANEX_SQL_CHARACTERS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// For 64 bytes of text: the characters before them, and a bit for each byte that starts one.
typedef struct {
    uint64_t before, starts;
} character_block;

// All zero has read nothing.
typedef struct {
    // The bytes that have been read, and the characters that start in them.
    size_t read, count;
    // The blocks begin after so many bytes of ASCII, which need none.
    size_t ascii;
    character_block *blocks;
    // The bytes so far of the last character, or 0 if it can take no more.
    size_t open;
    // The place, from 1, of the first character read that has more than four bytes, or 0.
    size_t too_long_at;
} character_map;

// Reads on to at least `end` in the text, which is the same in every call. False if there is no memory.
bool characters_read(character_map *self, const uint8_t *text, size_t len, size_t end);
// The characters that start before an offset, up to which the text has been read.
size_t characters_before(const character_map *self, size_t offset);
void characters_free(character_map *self);

#endif
