/* Sends a frame of every type, and then answers each stimulus with a frame that holds it. On an AVR it uses the UART,
 * and elsewhere the files argv[1] and argv[2]. VALUE is the type that a stimulus's value passes through. */
#include "polactors_link.h"

#ifdef __AVR__
#include <avr/io.h>

static void put(uint8_t byte)
{
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = byte;
}

static int get(void)
{
    loop_until_bit_is_set(UCSR0A, RXC0);
    return UDR0;
}

#define OPEN() (UBRR0L = 0, UCSR0B = _BV(RXEN0) | _BV(TXEN0))
#else
#include <stdio.h>

#define put putchar
#define get getchar
#define OPEN() (freopen(argv[1], "rb", stdin) && freopen(argv[2], "wb", stdout))
#endif

#define TEN(text) text text text text text text text text text text

static const pa_column columns[] = {
    {"U8", PA_U8, PA_FLAGS},     {"I8", PA_I8, PA_OTHER},     {"U16", PA_U16, PA_CHANNEL}, {"I16", PA_I16, PA_CHANNEL},
    {"U24", PA_U24, PA_CHANNEL}, {"I24", PA_I24, PA_CHANNEL}, {"U32", PA_U32, PA_CHANNEL}, {"I32", PA_I32, PA_CHANNEL},
    {"U64", PA_U64, PA_CHANNEL}, {"I64", PA_I64, PA_CHANNEL}, {"F32", PA_F32, PA_CHANNEL}, {"F64", PA_F64, PA_CHANNEL},
};
static const pa_board board = {976.5625, "ECHO", columns, 12, TEN(TEN("# ...\n"))};
static pa_link host;
static pa_receiver receiver;

static void put_all(void *context, const uint8_t *bytes, size_t count)
{
    (void)context;
    while (count--) {
        put(*bytes++);
    }
}

static void echo(pa_stimulus stimulus)
{
    uint8_t frame[48], *at = frame;
    for (int c = 0; c < 10; c++) {
        at = pa_put_integer(at, columns[c].type, c == 0 ? stimulus.column : (uint64_t)stimulus.sample);
    }
    pa_put_f64(pa_put_f32(at, (float)stimulus.value), (VALUE)stimulus.value);
    pa_send(&host, frame, 1);
}

int main(int argc, char **argv)
{
    (void)argc, (void)argv;
    if (!OPEN() || !pa_init(&host, &board, 0xBEEF, put_all, NULL)) {
        return 1;
    }

    pa_stimulus stimulus = {-2, 0.375, 0};
    pa_skip(&host, UINT64_C(1) << 40);
    echo(stimulus);
    for (int byte; (byte = get()) >= 0;) {
        if (pa_receive(&host, &receiver, (uint8_t)byte, &stimulus)) {
            echo(stimulus);
        }
    }
    return 0;
}
