// Calls spanex and its neighbour, each linked statically.
#include <spanex.h>
#include <stdbool.h>

bool neighbour_unwinds(void);

int main(void) {
    spanex_spanner *spanner;
    bool compiles = spanex_spanner_compile("a+", 2, NULL, &spanner, NULL) == SPANEX_OK;
    spanex_spanner_free(spanner);
    return compiles && neighbour_unwinds() ? 0 : 1;
}
