// Offsets in characters and in UTF-16 units.
#include "check.h"

static void check_map(const char *text, uint32_t unit, const uint64_t *bytes, const uint64_t *expected,
                      size_t count) {
    uint64_t offsets[16];
    spanex_offset_map *map;
    uint8_t *document = (uint8_t *)strdup(text);
    CHECK_OK(spanex_offset_map_build(document, strlen(text), unit, &map, NULL));
    memset(document, 0xFF, strlen(text));
    free(document);
    memcpy(offsets, bytes, count * sizeof *bytes);
    CHECK_OK(spanex_offset_map_convert(map, offsets, count));
    for (size_t i = 0; i < count; i++) CHECK_EQUAL(offsets[i], expected[i]);
    spanex_offset_map_free(map);
}

int main(void) {
    const uint64_t bytes[] = {11, 0, 1, 3, 6, SPANEX_UNSET, 10};
    const uint64_t characters[] = {5, 0, 1, 2, 3, SPANEX_UNSET, 4};
    const uint64_t utf16[] = {6, 0, 1, 2, 3, SPANEX_UNSET, 5};
    check_map("aé€😀z", SPANEX_UNIT_CHARACTERS, bytes, characters, LENGTH(bytes));
    check_map("aé€😀z", SPANEX_UNIT_UTF16, bytes, utf16, LENGTH(bytes));
    check_map("plain ASCII", SPANEX_UNIT_UTF16, bytes, bytes, LENGTH(bytes));
    check_map("\xF0\x9F\x98!\x80\x80\xED\xA0\x80\xC0\xAF", SPANEX_UNIT_UTF16, bytes, bytes, LENGTH(bytes));
    check_map("", SPANEX_UNIT_CHARACTERS, bytes + 1, bytes + 1, 1);
    return 0;
}
