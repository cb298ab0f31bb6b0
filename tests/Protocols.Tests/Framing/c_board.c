/* Writes 300 frames of every type to the file argv[1], skips 7, and writes one more. argv[2] is its instrument. */
#include <stdio.h>

#include "polactors_link.h"

static const pa_column columns[] = {
    {"U8", PA_U8, PA_FLAGS},     {"I8", PA_I8, PA_OTHER},     {"U16", PA_U16, PA_CHANNEL}, {"I16", PA_I16, PA_CHANNEL},
    {"U24", PA_U24, PA_CHANNEL}, {"I24", PA_I24, PA_CHANNEL}, {"U32", PA_U32, PA_CHANNEL}, {"I32", PA_I32, PA_CHANNEL},
    {"U64", PA_U64, PA_CHANNEL}, {"I64", PA_I64, PA_CHANNEL}, {"F32", PA_F32, PA_CHANNEL}, {"F64", PA_F64, PA_CHANNEL},
};

static void write_file(void *file, const uint8_t *bytes, size_t count)
{
    fwrite(bytes, 1, count, file);
}

static bool is_refused(pa_board board)
{
    pa_link link;
    return !pa_init(&link, &board, 0, write_file, NULL);
}

int main(int argc, char **argv)
{
    static uint8_t frames[300 * 48];
    uint8_t *at = frames;
    for (int k = 0; k < 300; k++) {
        for (int c = 0; c < 10; c++) {
            at = pa_put_integer(at, columns[c].type, (uint64_t)(c % 2 ? -(k % 100) : k % 100));
        }
        at = pa_put_f64(pa_put_f32(at, (float)k / 4), k / 3.0);
    }

    const pa_column unknown = {"X", (pa_type)13, PA_CHANNEL};
    if (argc != 3 || !is_refused((pa_board){0, NULL, columns, 12, NULL})
        || !is_refused((pa_board){60, NULL, columns, 0, NULL})
        || !is_refused((pa_board){60, NULL, &unknown, 1, NULL})) {
        return 1;
    }

    pa_link link;
    const pa_board board = {62.5, "SN-µ1", columns, 12, argv[2]};
    FILE *file = fopen(argv[1], "wb");
    if (!file || !pa_init(&link, &board, 0xBEEF, write_file, file)) {
        return 1;
    }

    pa_send(&link, frames, 300);
    pa_skip(&link, 7);
    pa_send(&link, frames, 1);
    return fclose(file);
}
