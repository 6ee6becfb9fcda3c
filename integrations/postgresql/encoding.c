#include "encoding.h"

#include "catalog/namespace.h"
#include "lib/stringinfo.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/builtins.h"

// The most bytes that are converted at once, and the characters from one landmark to the next.
enum { PIECE = 4096, LANDMARK_GAP = 32 };

// Adds what takes the place of a character that cannot be converted.
typedef void substitute(StringInfo out, const unsigned char *character, int len);

static bool needs_conversion(string given) {
    // SQL_ASCII names no encoding. Its text is taken for UTF-8, and its offsets are in bytes.
    if (GetDatabaseEncoding() == PG_UTF8 || GetDatabaseEncoding() == PG_SQL_ASCII) return false;
    // ASCII is the same in every server encoding.
    for (size_t at = 0; at < given.len; at++)
        if (IS_HIGHBIT_SET(given.bytes[at])) return true;
    return false;
}

static string convert(string given, int from, int to, substitute *add_substitute) {
    if (!needs_conversion(given)) return given;
    Oid conversion = FindDefaultConversionProc(from, to);
    if (!OidIsValid(conversion))
        ereport(ERROR, errcode(ERRCODE_UNDEFINED_FUNCTION),
                errmsg("spanex: the server cannot convert %s to %s", pg_encoding_to_char(from),
                       pg_encoding_to_char(to)));
    StringInfoData out;
    initStringInfo(&out);
    for (size_t at = 0, used; at < given.len; at += used) {
        CHECK_FOR_INTERRUPTS();
        unsigned char *rest = (unsigned char *)given.bytes + at;
        char piece[PIECE * MAX_CONVERSION_GROWTH + 1];
        // It stops before a character that it cannot convert, or that the piece's end cuts.
        used = pg_do_encoding_conversion_buf(conversion, from, to, rest, Min(given.len - at, PIECE),
                                             (unsigned char *)piece, sizeof piece, true);
        if (used > 0) {
            appendStringInfoString(&out, piece);
            continue;
        }
        int len = pg_encoding_verifymbchar(from, (const char *)rest, given.len - at);
        if (len < 0) report_invalid_encoding(from, (const char *)rest, given.len - at);
        add_substitute(&out, rest, len);
        used = len;
    }
    return (string){out.data, out.len};
}

// A byte from 0x80 to 0x9F is the control with that number, as on Windows. Any other character gets its own
// place in the two planes for private use.
static void add_stand_in(StringInfo out, const unsigned char *character, int len) {
    enum { PRIVATE_USE = 0xF0000 };
    pg_wchar code = character[0] < 0xA0 ? character[0] : PRIVATE_USE + character[0];
    if (len > 1) {
        // In the EUC encodings, two bytes of seven bits give the place in a set. EUC_TW alone has characters
        // of four bytes, whose second numbers the set from 1 to 7.
        pg_wchar set = len == 4 ? character[1] & 7 : len - 2;
        code = PRIVATE_USE + (set << 14 | (character[len - 2] & 0x7F) << 7 | (character[len - 1] & 0x7F));
    }
    unsigned char utf8[4];
    unicode_to_utf8(code, utf8);
    appendBinaryStringInfo(out, (const char *)utf8, pg_utf_mblen(utf8));
}

string to_utf8(string original) { return convert(original, GetDatabaseEncoding(), PG_UTF8, add_stand_in); }

text *server_text(const char *utf8) {
    string given = {utf8, strlen(utf8)};
    return cstring_to_text(needs_conversion(given) ? pg_any_to_server(utf8, given.len, PG_UTF8) : utf8);
}

static void add_escape(StringInfo out, const unsigned char *character, int len) {
    appendStringInfo(out, "\\x{%X}", utf8_to_unicode(character));
}

const char *server_message(const char *utf8) {
    return convert((string){utf8, strlen(utf8)}, PG_UTF8, GetDatabaseEncoding(), add_escape).bytes;
}

static size_t next_character(int encoding, string given, size_t at) {
    return at + pg_encoding_mblen(encoding, given.bytes + at);
}

// They are the byte offsets of evenly spaced characters, or NULL where each character is a byte.
const uint32 *find_landmarks(string original, string utf8) {
    if (pg_database_encoding_max_length() == 1) return NULL;
    uint32 *landmarks = palloc((original.len / LANDMARK_GAP + 1) * sizeof *landmarks);
    size_t at = 0, utf8_at = 0;
    for (size_t count = 0;; count++) {
        CHECK_FOR_INTERRUPTS();
        if (count % LANDMARK_GAP == 0) landmarks[count / LANDMARK_GAP] = at;
        if (at == original.len) break;
        at = next_character(GetDatabaseEncoding(), original, at);
        utf8_at = next_character(PG_UTF8, utf8, utf8_at);
    }
    // Only EUC_JIS_2004 has such characters.
    if (utf8_at != utf8.len)
        ereport(
            ERROR, errcode(ERRCODE_UNTRANSLATABLE_CHARACTER),
            errmsg(
                "spanex: the document has a character that is two in Unicode, so its offsets would be wrong"),
            errhint("Search convert_to(DOCUMENT, 'UTF8')."));
    return landmarks;
}

static size_t byte_offset(string original, const uint32 *landmarks, size_t characters) {
    if (!landmarks) return characters;
    size_t at = landmarks[characters / LANDMARK_GAP];
    for (size_t left = characters % LANDMARK_GAP; left > 0; left--)
        at = next_character(GetDatabaseEncoding(), original, at);
    return at;
}

string characters_of(string original, const uint32 *landmarks, size_t skipped, size_t count) {
    size_t start = byte_offset(original, landmarks, skipped);
    return (string){original.bytes + start, byte_offset(original, landmarks, skipped + count) - start};
}
