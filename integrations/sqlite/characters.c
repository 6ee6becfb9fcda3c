// SQLite does not check its text. It takes a byte from 0xC0 up, and all the continuation bytes after it,
// as one character, where the library counts each ill-formed byte. So the library is given a stand-in:
// well-formed text whose characters have the lengths of SQLite's.
#include "characters.h"

static size_t character_length(const uint8_t *text, size_t len) {
    size_t bytes = 1;
    while (text[0] >= 0xC0 && bytes < len && (text[bytes] & 0xC0) == 0x80) bytes++;
    return bytes;
}

static bool is_ascii(const uint8_t *text, size_t len) {
    uint8_t all = 0;
    for (size_t i = 0; i < len; i++) all |= text[i];
    return all < 0x80;
}

outcome count_characters(rows *found, const uint8_t *text, size_t len) {
    static const char *const of_length[] = {"", "a", "\u00E9", "\u20AC", "\U0001F600"};
    if (is_ascii(text, len)) return (outcome){SQLITE_OK, NULL};
    uint8_t *stand_in = sqlite3_malloc64(len);
    if (!stand_in) return (outcome){SQLITE_NOMEM, NULL};
    for (size_t at = 0, bytes; at < len; at += bytes) {
        bytes = character_length(text + at, len - at);
        if (bytes > 4) {
            sqlite3_free(stand_in);
            return refusal(
                "the document is not UTF-8 at byte %lld, so it has no characters to count; cast it "
                "to BLOB",
                (sqlite3_int64)at + 1);
        }
        for (size_t i = 0; i < bytes; i++) stand_in[at + i] = (uint8_t)of_length[bytes][i];
    }
    spanex_error *error = NULL;
    spanex_status status = rows_count_characters(found, stand_in, len, &error);
    sqlite3_free(stand_in);
    return outcome_of(status, error);
}
