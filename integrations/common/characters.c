#include "characters.h"

#include <stdlib.h>
#include <string.h>

enum { BLOCK = 64 };

static bool is_ascii(const uint8_t *bytes, size_t len) {
    uint64_t all = 0, eight;
    size_t at = 0;
    for (; at + 8 <= len; at += 8) {
        memcpy(&eight, bytes + at, 8);
        all |= eight;
    }
    for (; at < len; at++) all |= bytes[at];
    return !(all & 0x8080808080808080);
}

// The bits of the next block.
static uint64_t find_starts(character_map *self, const uint8_t *bytes, size_t len) {
    uint64_t starts = 0;
    size_t open = self->open;
    for (size_t i = 0; i < len; i++) {
        bool continues = open > 0 && (bytes[i] & 0xC0) == 0x80;
        starts |= (uint64_t)!continues << i;
        open = continues ? open + 1 : bytes[i] >= 0xC0;
        if (open > 4 && !self->too_long_at) self->too_long_at = self->read + i + 2 - open;
    }
    self->open = open;
    return starts;
}

bool characters_read(character_map *self, const uint8_t *text, size_t len, size_t end) {
    while (self->read < end) {
        const uint8_t *bytes = text + self->read;
        size_t left = len - self->read, size = left < BLOCK ? left : BLOCK;
        bool is_plain = is_ascii(bytes, size);
        if (is_plain && !self->blocks) {
            self->ascii = self->count = self->read += size;
            continue;
        }
        if (!self->blocks && !(self->blocks = malloc((left / BLOCK + 1) * sizeof *self->blocks)))
            return false;
        if (is_plain) self->open = 0;
        uint64_t starts = is_plain ? UINT64_MAX >> (BLOCK - size) : find_starts(self, bytes, size);
        self->blocks[(self->read - self->ascii) / BLOCK] = (character_block){self->count, starts};
        self->count += (size_t)__builtin_popcountll(starts);
        self->read += size;
    }
    return true;
}

size_t characters_before(const character_map *self, size_t offset) {
    if (offset <= self->ascii) return offset;
    // By the last byte before the offset, so that the text's end needs no block of its own.
    size_t last = offset - self->ascii - 1;
    character_block block = self->blocks[last / BLOCK];
    return (size_t)block.before + (size_t)__builtin_popcountll(block.starts << (BLOCK - 1 - last % BLOCK));
}

void characters_free(character_map *self) { free(self->blocks); }
