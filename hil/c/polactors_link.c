#include "polactors_link.h"

#include <float.h>

#if FLT_MANT_DIG != 24 || (DBL_MANT_DIG != 24 && DBL_MANT_DIG != 53)
#error "float and double must be IEEE 754 numbers of 32 or 64 bits"
#endif

#define MAX_PAYLOAD_BYTES 65535u
#define MAX_DESCRIPTION_BYTES (UINT32_C(4) << 20)
#define PIECE_BYTES 512u
/* A damaged packet is lost whole, so packets stay short unless one frame is longer. */
#define USUAL_PAYLOAD_BYTES 1024u
/* 1e-6 and 1e9 as f64. Positive numbers are ordered as their bits are. */
#define MIN_RATE_BITS UINT64_C(0x3EB0C6F7A0B5ED8D)
#define MAX_RATE_BITS UINT64_C(0x41CDCD6500000000)

enum { SYNC_0 = 0xD7, SYNC_1 = 0x50, VERSION = 1 };
enum { KIND_SAMPLES = 1, KIND_DESCRIPTION = 2, KIND_DESCRIBE = 3, KIND_STIMULUS = 4 };
enum { AT_LENGTH = 4, AT_BOOT = 6, AT_ID = 8, AT_SAMPLE = 12, AT_HEADER_CRC = 20, AT_PAYLOAD = 22 };
enum { CRC_BYTES = 4, STIMULUS_BYTES = 10 };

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

static uint32_t f32_bits(float value)
{
    union { float value; uint32_t bits; } both = {value};
    return both.bits;
}

#if DBL_MANT_DIG == 53

static uint64_t f64_bits(double value)
{
    union { double value; uint64_t bits; } both = {value};
    return both.bits;
}

static double from_f64(uint32_t high, uint32_t low)
{
    union { uint64_t bits; double value; } both = {(uint64_t)high << 32 | low};
    return both.value;
}

#else

/* An f32 has 8 bits of exponent and 23 of fraction, and an f64 has 11 and 52. */
#define SIGN_BIT UINT32_C(0x80000000)
#define F32_LEADING_ONE UINT32_C(0x00800000)
#define F32_INFINITY UINT32_C(0x7F800000)
#define F32_NAN UINT32_C(0x7FC00000)
enum { F32_TOP_EXPONENT = 0xFF, F64_TOP_EXPONENT = 0x7FF, BIAS_DIFFERENCE = 1023 - 127 };

/* Exact, since every f32 is an f64. */
static uint64_t f64_bits(double value)
{
    uint32_t bits = f32_bits((float)value), fraction = bits % F32_LEADING_ONE;
    int exponent = (int)(bits >> 23) & F32_TOP_EXPONENT;
    if (exponent == F32_TOP_EXPONENT) {
        exponent = F64_TOP_EXPONENT;
    } else if (exponent > 0) {
        exponent += BIAS_DIFFERENCE;
    } else if (fraction > 0) {
        for (exponent = BIAS_DIFFERENCE + 1; fraction < F32_LEADING_ONE; fraction <<= 1) {
            exponent--;
        }
        fraction -= F32_LEADING_ONE;
    }
    uint32_t high = (bits & SIGN_BIT) | (uint32_t)exponent << 20 | fraction >> 3;
    return (uint64_t)high << 32 | (uint32_t)(fraction << 29);
}

/* Rounds to the nearest f32, and a tie to the even one, as a cast does. */
static double from_f64(uint32_t high, uint32_t low)
{
    int exponent = ((int)(high >> 20) & F64_TOP_EXPONENT) - BIAS_DIFFERENCE;
    /* The leading one, 23 bits to keep and 8 to round by. The last is set if any bit beyond it is. */
    uint32_t digits = SIGN_BIT | high << 11 | low >> 21 | (low << 11 != 0);
    union { uint32_t bits; float value; } both = {F32_INFINITY};
    if (exponent < F32_TOP_EXPONENT) {
        for (; exponent < 1 && digits > 1; exponent++) {
            digits = digits >> 1 | (digits & 1);
        }
        /* The leading one, and any carry from the rounding, add to the exponent. */
        both.bits = (exponent < 1 ? 0 : (uint32_t)(exponent - 1) << 23) + (digits >> 8);
        both.bits += (digits & 0xFF) + (both.bits & 1) > 0x80;
    } else if (exponent == F64_TOP_EXPONENT - BIAS_DIFFERENCE && digits != SIGN_BIT) {
        both.bits = F32_NAN;
    }
    both.bits |= high & SIGN_BIT;
    return both.value;
}

#endif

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
    uint8_t header[AT_HEADER_CRC] = {SYNC_0, SYNC_1, VERSION, kind};
    uint8_t *at = pa_put_integer(header + AT_LENGTH, PA_U16, payload_bytes);
    at = pa_put_integer(at, PA_U16, link->boot);
    at = pa_put_integer(at, PA_U32, link->description_id);
    pa_put_integer(at, PA_I64, link->next_sample);

    sink out = {link, 0, 0, 0, UINT32_MAX};
    put_bytes(&out, header, sizeof header);
    put_integer(&out, PA_U16, out.crc);
    return out;
}

static uint32_t get_u16(const uint8_t *at)
{
    return (uint32_t)at[1] << 8 | at[0];
}

static uint32_t get_u32(const uint8_t *at)
{
    return get_u16(at + 2) << 16 | get_u16(at);
}

/* The intact packet of this kind and length that ends with the latest byte, or NULL. */
static const uint8_t *just_received(const pa_receiver *receiver, uint8_t kind, uint8_t payload_bytes)
{
    size_t checked = (size_t)(AT_PAYLOAD + payload_bytes);
    const uint8_t *packet = receiver->latest + (sizeof receiver->latest - CRC_BYTES - checked);
    bool is_intact = packet[0] == SYNC_0 && packet[1] == SYNC_1 && packet[2] == VERSION && packet[3] == kind
        && get_u16(packet + AT_LENGTH) == payload_bytes
        && get_u16(packet + AT_HEADER_CRC) == (crc32_update(0, packet, AT_HEADER_CRC) & 0xFFFF)
        && get_u32(packet + checked) == crc32_update(0, packet, checked);
    return is_intact ? packet : NULL;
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
    uint64_t rate = f64_bits(board->sample_rate_hz);
    return frame_bytes > 0 && frame_bytes <= MAX_PAYLOAD_BYTES && whole.position <= MAX_DESCRIPTION_BYTES
        && rate >= MIN_RATE_BITS && rate <= MAX_RATE_BITS;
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

/* Each byte is tried as the end of a request. So there is no state to lose, and no damage hides an intact one. */
bool pa_receive(pa_link *link, pa_receiver *receiver, uint8_t byte, pa_stimulus *stimulus)
{
    for (size_t i = 1; i < sizeof receiver->latest; i++) {
        receiver->latest[i - 1] = receiver->latest[i];
    }
    receiver->latest[sizeof receiver->latest - 1] = byte;

    if (just_received(receiver, KIND_DESCRIBE, 0)) {
        link->describe_at = 0;
    }

    /* Sample numbers and columns are valid only within one boot and one description. */
    const uint8_t *packet = just_received(receiver, KIND_STIMULUS, STIMULUS_BYTES);
    if (!packet || get_u16(packet + AT_BOOT) != link->boot || get_u32(packet + AT_ID) != link->description_id
        || get_u16(packet + AT_PAYLOAD) >= link->board->column_count) {
        return false;
    }

    stimulus->sample = (int64_t)((uint64_t)get_u32(packet + AT_SAMPLE + 4) << 32 | get_u32(packet + AT_SAMPLE));
    stimulus->column = (uint16_t)get_u16(packet + AT_PAYLOAD);
    stimulus->value = from_f64(get_u32(packet + AT_PAYLOAD + 6), get_u32(packet + AT_PAYLOAD + 2));
    return true;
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
    return pa_put_integer(at, PA_F32, f32_bits(value));
}

uint8_t *pa_put_f64(uint8_t *at, double value)
{
    return pa_put_integer(at, PA_F64, f64_bits(value));
}
