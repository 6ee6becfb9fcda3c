// stream PATTERN < FILE: prints the positions of each mapping in input of any size, of which it holds little.
#include <inttypes.h>
#include <spanex.h>
#include <stdio.h>
#include <string.h>

int main(int argc, char **argv) {
    if (argc != 2) return fputs("usage: stream PATTERN < FILE\n", stderr), 2;
    spanex_spanner *spanner = NULL;
    spanex_stream *stream = NULL;
    spanex_error *error = NULL;
    spanex_status status = spanex_spanner_compile(argv[1], strlen(argv[1]), NULL, &spanner, &error);
    if (status == SPANEX_OK) status = spanex_stream_new(spanner, NULL, &stream, &error);

    static uint8_t piece[1 << 16];
    for (size_t len = 1; status == SPANEX_OK && len > 0;) {
        len = fread(piece, 1, sizeof piece, stdin);
        if (ferror(stdin)) break;
        status = len ? spanex_stream_write(stream, piece, len, &error) : spanex_stream_finish(stream, &error);
        spanex_mapping mapping;
        while (spanex_stream_next(stream, &mapping) == SPANEX_OK) {
            for (size_t i = 0; i < mapping.len; i++) printf("%s%" PRIu64, i ? " " : "", mapping.positions[i]);
            putchar('\n');
        }
    }

    if (status < 0) fprintf(stderr, "%s\n", spanex_error_message(error));
    if (ferror(stdin)) perror("cannot read the input");
    spanex_error_free(error);
    spanex_stream_free(stream);
    spanex_spanner_free(spanner);
    return status < 0 || ferror(stdin) ? 2 : 0;
}
