// Between the server's encoding and the library's UTF-8.
#ifndef SPANEX_POSTGRESQL_ENCODING_H
#define SPANEX_POSTGRESQL_ENCODING_H

#include "postgres.h"

typedef struct {
    const char *bytes;
    size_t len;
} string;

// The text itself if it needs no conversion, or else a copy that ends in NUL. A character that Unicode lacks
// becomes a code point that stands for no other.
string to_utf8(string original);

// From UTF-8. A character that the server's encoding lacks is an error in a text, and an escape in a message.
text *server_text(const char *utf8);
const char *server_message(const char *utf8);

// What characters_of needs to find its way in a text, which to_utf8 has turned into `utf8`. It is an error if
// the two differ in their number of characters.
const uint32 *find_landmarks(string original, string utf8);
// The `count` characters that come after the first `skipped`.
string characters_of(string original, const uint32 *landmarks, size_t skipped, size_t count);

#endif
