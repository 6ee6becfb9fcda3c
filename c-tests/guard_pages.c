// Documents that touch an unreadable page at either end: a vector load one byte out would crash.
#include "check.h"
#include <sys/mman.h>
#include <unistd.h>

// Past two rounds of a loop that takes four 32-byte vectors at a time.
enum { LONGEST = 270 };

static uint8_t *page;
static size_t page_size;
static spanex_index_options *matrix;

// The document is dashes, with `word` at both ends where it fits, and cut short where it does not.
static uint64_t fill(uint8_t *document, size_t len, const char *word) {
    size_t size = strlen(word);
    memset(document, '-', len);
    memcpy(document, word, len < size ? len : size);
    if (len <= 2 * size) return len >= size;
    memcpy(document + len - size, word, size);
    return 2;
}

static void check_document(const spanex_spanner *spanner, const uint8_t *document, size_t len,
                           uint64_t count) {
    uint32_t matched;
    spanex_offset_map *map;
    CHECK_OK(spanex_spanner_is_match(spanner, document, len, NULL, &matched, NULL));
    CHECK_EQUAL(matched, count > 0);
    // The algorithms share their scanning, so a sample of the lengths does for the second.
    for (int pass = 0; pass < (len % 8 ? 1 : 2); pass++) {
        spanex_index *index = index_of(spanner, document, len, pass ? matrix : NULL);
        CHECK_EQUAL(count_of(index), count);
        spanex_index_free(index);
    }
    CHECK_OK(spanex_offset_map_build(document, len, SPANEX_UNIT_UTF16, &map, NULL));
    spanex_offset_map_free(map);
}

static void check_pattern(const char *pattern, const char *word) {
    spanex_spanner *spanner;
    size_t size = strlen(pattern);
    const char *at_the_edge = memcpy(page + page_size - size, pattern, size);
    CHECK_OK(spanex_spanner_compile(at_the_edge, size, NULL, &spanner, NULL));
    for (size_t len = 0; len <= LONGEST; len++) {
        uint8_t *places[] = {page, page + page_size - len};
        snprintf(check_context, sizeof check_context, "%s on %zu bytes", pattern, len);
        for (size_t i = 0; i < LENGTH(places); i++) {
            check_document(spanner, places[i], len, fill(places[i], len, word));
            // With no match at the start, even a search that stops early must reach the end.
            if (len == 0) continue;
            uint64_t count = fill(places[i], len, word);
            places[i][0] = places[i][strlen(word) > 1 && len > 1] = '-';
            check_document(spanner, places[i], len, count == 2);
        }
    }
    spanex_spanner_free(spanner);
}

int main(void) {
    static const size_t lengths[] = {1, 2, 3, 4, 8, 15, 16, 17, 31, 32, 33, 65};
    page_size = (size_t)sysconf(_SC_PAGESIZE);
    uint8_t *pages = mmap(NULL, 3 * page_size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(pages != MAP_FAILED);
    page = pages + page_size;
    CHECK(!mprotect(page, page_size, PROT_READ | PROT_WRITE));
    matrix = options_for(SPANEX_ALGORITHM_MATRIX);

    for (size_t i = 0; i < LENGTH(lengths); i++) {
        char literal[80] = "Q";
        for (size_t at = 1; at < lengths[i]; at++) literal[at] = (char)('a' + at % 26);
        check_pattern(literal, literal);
    }
    check_pattern("(?i)needle", "NeEdLe");
    check_pattern("alpha|beta|gamma|delta", "gamma");
    check_pattern("[0-9]{3}:[A-F]{2}", "123:AF");
    check_pattern("TTAC[a-z]{0,20}CACC", "TTACxyzCACC");
    check_pattern("\\bжук\\b", "жук");

    spanex_index_options_free(matrix);
    return munmap(pages, 3 * page_size);
}
