/* A board's side of the PolActors link protocol (docs/protocol.md).
 * C99 with no heap, no library calls and no global state, for either byte order and from 8 bits up.
 * Where double has 32 bits, as on an AVR, an f64 on the wire is converted to and from that precision. */
#ifndef POLACTORS_LINK_H
#define POLACTORS_LINK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum {
    PA_U8 = 1, PA_I8, PA_U16, PA_I16, PA_U24, PA_I24, PA_U32, PA_I32, PA_U64, PA_I64, PA_F32, PA_F64
} pa_type;

typedef enum {
    PA_OTHER,   /* Pointing, a thermometer, an output. */
    PA_CHANNEL, /* A detector, in counts. */
    PA_FLAGS    /* Nonzero on bad samples. NAME_FLAG belongs to the channel NAME. */
} pa_role;

typedef struct {
    const char *name;
    pa_type type;
    pa_role role;
} pa_column;

/* Strings are UTF-8, and NULL means empty. A link keeps a pointer to its board, which must not change. */
typedef struct {
    double sample_rate_hz;
    const char *serial_number;
    const pa_column *columns;
    uint16_t column_count;
    const char *instrument_toml;
} pa_board;

/* Must send or queue all the bytes. It is called several times for each packet. */
typedef void pa_write(void *context, const uint8_t *bytes, size_t count);

/* The fields are private. Calls on one link must not overlap. */
typedef struct {
    const pa_board *board;
    pa_write *write;
    void *context;
    uint64_t next_sample;
    uint64_t describe_at;
    uint32_t description_id;
    uint32_t description_bytes;
    uint16_t frame_bytes;
    uint16_t boot;
} pa_link;

/* The host's request to set an output. */
typedef struct {
    int64_t sample;  /* Set it from this sample on, or at once if that has passed. */
    double value;    /* Any value, even NaN: ignore one that the output cannot take. */
    uint16_t column; /* An index into the board's columns. Ignore one that is no output. */
} pa_stimulus;

/* The latest bytes from the host. The field is private, and must start as zeros, as it does in a static variable. */
typedef struct {
    uint8_t latest[36];
} pa_receiver;

/* `boot` should differ at each start: take it from a random source or a stored counter.
 * Returns false, and the link must not be used, if the board is beyond the protocol's limits. */
bool pa_init(pa_link *link, const pa_board *board, uint16_t boot, pa_write *write, void *context);

/* Sends whole frames, each with its columns in order, and the description whenever that is due. */
void pa_send(pa_link *link, const uint8_t *frames, size_t frame_count);

/* Skips frames that the board could not send, so that the host records a gap. */
void pa_skip(pa_link *link, uint64_t frame_count);

/* Sends the description now: for instance, when a host has just opened the port. */
void pa_describe(pa_link *link);

/* Takes the next byte from the host. Returns true, and fills `stimulus`, if it completes a stimulus for this board.
 * It never writes: a request for the description is answered by the next pa_send. */
bool pa_receive(pa_link *link, pa_receiver *receiver, uint8_t byte, pa_stimulus *stimulus);

/* Each stores one value of a frame, and returns the place for the next. Cast a signed value to uint64_t. */
uint8_t *pa_put_integer(uint8_t *at, pa_type type, uint64_t value);
uint8_t *pa_put_f32(uint8_t *at, float value);
uint8_t *pa_put_f64(uint8_t *at, double value);

#ifdef __cplusplus
}
#endif

#endif
