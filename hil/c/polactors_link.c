#include "polactors_link.h"

/* Where double has 32 bits, as on AVR by default, compile with -mdouble=64. */
typedef char pa_needs_64_bit_double[sizeof(double) == 8 ? 1 : -1];

#define MAX_PAYLOAD_BYTES 65535u
#define MAX_DESCRIPTION_BYTES (UINT32_C(4) << 20)
#define PIECE_BYTES 512u
/* A damaged packet is lost whole, so packets stay short unless one frame is longer. */
#define USUAL_PAYLOAD_BYTES 1024u

enum { VERSION = 1, KIND_SAMPLES = 1, KIND_DESCRIPTION = 2 };

/* Takes a stream of bytes, and checksums (and sends, if it has a link) only those from `from` up to `to`.
 * So a description of any length can be sent in fragments, with no buffer. */
typedef struct {
    const pa_link *link;
    uint32_t crc, position, from, to;
} sink;

static uint8_t size_of(pa_type type)
{
    static const uint8_t sizes[] = {0, 1, 1, 2, 2, 3, 3, 4, 4, 8, 8, 4, 8};
    return (unsigned)type < sizeof sizes ? sizes[type] : 0;
}

/* zlib's CRC-32, four bits at a time. */
static uint32_t crc32_update(uint32_t crc, const uint8_t *bytes, size_t count)
{
    static const uint32_t table[16] = {
        0x00000000, 0x1DB71064, 0x3B6E20C8, 0x26D930AC, 0x76DC4190, 0x6B6B51F4, 0x4DB26158, 0x5005713C,
        0xEDB88320, 0xF00F9344, 0xD6D6A3E8, 0xCB61B38C, 0x9B64C2B0, 0x86D3D2D4, 0xA00AE278, 0xBDBDF21C,
    };
    crc = ~crc;
    for (size_t i = 0; i < count; i++) {
        crc ^= bytes[i];
        crc = (crc >> 4) ^ table[crc & 15];
        crc = (crc >> 4) ^ table[crc & 15];
    }
    return ~crc;
}

static void put_bytes(sink *out, const uint8_t *bytes, uint32_t count)
{
    uint32_t start = out->position, end = start + count;
    uint32_t from = start > out->from ? start : out->from, to = end < out->to ? end : out->to;
    out->position = end;
    if (from < to) {
        out->crc = crc32_update(out->crc, bytes + (from - start), (size_t)(to - from));
        if (out->link) {
            out->link->write(out->link->context, bytes + (from - start), (size_t)(to - from));
        }
    }
}

static void put_integer(sink *out, pa_type type, uint64_t value)
{
    uint8_t bytes[8];
    pa_put_integer(bytes, type, value);
    put_bytes(out, bytes, size_of(type));
}

static void put_text(sink *out, const char *text)
{
    uint32_t length = 0;
    while (text && text[length]) {
        length++;
    }
    put_integer(out, PA_U32, length);
    put_bytes(out, (const uint8_t *)text, length);
}

static void put_description(sink *out, const pa_board *board)
{
    uint8_t rate[8];
    pa_put_f64(rate, board->sample_rate_hz);
    put_bytes(out, rate, sizeof rate);
    put_text(out, board->serial_number);
    put_integer(out, PA_U16, board->column_count);
    for (uint16_t i = 0; i < board->column_count; i++) {
        put_integer(out, PA_U8, (uint64_t)board->columns[i].type);
        put_integer(out, PA_U8, (uint64_t)board->columns[i].role);
        put_text(out, board->columns[i].name);
    }
    put_text(out, board->instrument_toml);
}

static sink begin_packet(const pa_link *link, uint8_t kind, uint32_t payload_bytes)
{
    uint8_t header[20] = {0xD7, 0x50, VERSION, kind};
    uint8_t *at = pa_put_integer(header + 4, PA_U16, payload_bytes);
    at = pa_put_integer(at, PA_U16, link->boot);
    at = pa_put_integer(at, PA_U32, link->description_id);
    pa_put_integer(at, PA_I64, link->next_sample);

    sink out = {link, 0, 0, 0, UINT32_MAX};
    put_bytes(&out, header, sizeof header);
    put_integer(&out, PA_U16, out.crc);
    return out;
}

bool pa_init(pa_link *link, const pa_board *board, uint16_t boot, pa_write *write, void *context)
{
    uint32_t frame_bytes = 0;
    for (uint16_t i = 0; i < board->column_count; i++) {
        if (size_of(board->columns[i].type) == 0) {
            return false;
        }
        frame_bytes += size_of(board->columns[i].type);
    }

    sink whole = {NULL, 0, 0, 0, UINT32_MAX};
    put_description(&whole, board);
    *link = (pa_link){board, write, context, 0, 0, whole.crc, whole.position, (uint16_t)frame_bytes, boot};
    return frame_bytes > 0 && frame_bytes <= MAX_PAYLOAD_BYTES && whole.position <= MAX_DESCRIPTION_BYTES
        && board->sample_rate_hz >= 1e-6 && board->sample_rate_hz <= 1e9;
}

void pa_describe(pa_link *link)
{
    for (uint32_t offset = 0; offset < link->description_bytes; offset += PIECE_BYTES) {
        uint32_t left = link->description_bytes - offset, count = left < PIECE_BYTES ? left : PIECE_BYTES;
        sink out = begin_packet(link, KIND_DESCRIPTION, 8 + count);
        put_integer(&out, PA_U32, link->description_bytes);
        put_integer(&out, PA_U32, offset);

        sink piece = {link, out.crc, 0, offset, offset + count};
        put_description(&piece, link->board);
        put_integer(&out, PA_U32, piece.crc);
    }

    /* Repeat in 2 s, or later if the description would take over a tenth of the link's traffic. */
    uint32_t by_time = (uint32_t)(2 * link->board->sample_rate_hz);
    uint32_t by_size = 10 * link->description_bytes / link->frame_bytes;
    link->describe_at = link->next_sample + (by_time > by_size ? by_time : by_size);
}

void pa_send(pa_link *link, const uint8_t *frames, size_t frame_count)
{
    size_t most = link->frame_bytes < USUAL_PAYLOAD_BYTES ? USUAL_PAYLOAD_BYTES / link->frame_bytes : 1;
    while (frame_count > 0) {
        if (link->next_sample >= link->describe_at) {
            pa_describe(link);
        }

        size_t count = frame_count < most ? frame_count : most;
        uint32_t payload_bytes = (uint32_t)count * link->frame_bytes;
        sink out = begin_packet(link, KIND_SAMPLES, payload_bytes);
        put_bytes(&out, frames, payload_bytes);
        put_integer(&out, PA_U32, out.crc);
        link->next_sample += count;
        frames += payload_bytes;
        frame_count -= count;
    }
}

void pa_skip(pa_link *link, uint64_t frame_count)
{
    link->next_sample += frame_count;
}

uint8_t *pa_put_integer(uint8_t *at, pa_type type, uint64_t value)
{
    for (uint8_t left = size_of(type); left > 0; left--, value >>= 8) {
        *at++ = (uint8_t)value;
    }
    return at;
}

uint8_t *pa_put_f32(uint8_t *at, float value)
{
    union { float value; uint32_t bits; } both = {value};
    return pa_put_integer(at, PA_F32, both.bits);
}

uint8_t *pa_put_f64(uint8_t *at, double value)
{
    union { double value; uint64_t bits; } both = {value};
    return pa_put_integer(at, PA_F64, both.bits);
}
