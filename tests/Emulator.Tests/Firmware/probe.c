/* Does what the host asks, with Arduino's own functions. Each command is a letter and two bytes. */
#include <Arduino.h>
#include <avr/eeprom.h>
#include <avr/sleep.h>
#include <avr/wdt.h>

static uint8_t EEMEM stored = 42;

static void put(uint8_t byte)
{
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = byte;
}

static uint8_t get(void)
{
    loop_until_bit_is_set(UCSR0A, RXC0);
    return UDR0;
}

static void put_word(uint16_t word)
{
    put(word & 0xFF);
    put(word >> 8);
}

int main(void)
{
    MCUSR = 0;
    wdt_disable();
    init();
    UBRR0L = 0;
    UCSR0B = _BV(RXEN0) | _BV(TXEN0);
    put('>');
    for (;;) {
        uint8_t command = get(), a = get(), b = get();
        switch (command) {
        case 'w': analogWrite(a, b); break;
        case 'r': analogReference(b); put_word(analogRead(a)); break;
        case 'p': *(volatile uint8_t *)(uint16_t)a = b; break;
        case 'e': put(eeprom_read_byte(&stored)); eeprom_write_byte(&stored, a); break;
        case 'f': for (;;) { put(a); }
        case 'd': wdt_enable(WDTO_15MS); break;
        case 'm': put('!'); *(volatile uint8_t *)0xF000 = 1; break;
        case 'j': put('!'); ((void (*)(void))0x3F00)(); break;
        case 'h': put('!'); cli(); sleep_mode(); break;
        }
    }
}
