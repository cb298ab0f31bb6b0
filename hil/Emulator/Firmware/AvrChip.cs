namespace PolActors.Emulator.Firmware;

/// <summary>The addresses of a timer's registers.</summary>
/// <param name="Control">TCCRnA, which TCCRnB follows.</param>
internal sealed record AvrTimer(int Control, bool Is16Bit)
{
    /// <summary>What each value of the clock-select bits divides by. 0 is stopped, or an outside clock.</summary>
    public IReadOnlyList<int> Prescalers { get; init; } = [0, 1, 8, 64, 256, 1024, 0, 0];

    /// <summary>ICRn.</summary>
    public int Capture => Control + 6;

    /// <summary>OCRnA, OCRnB or OCRnC.</summary>
    public int Compare(int unit) => Is16Bit ? Control + 8 + (2 * unit) : Control + 3 + unit;
}

/// <param name="Port">The address of PORTx, which PINx and DDRx precede.</param>
/// <param name="Unit">Which of the timer's compare outputs the pin is: 0 for A.</param>
internal sealed record AvrPin(int Port, int Bit, AvrTimer? Timer = null, int Unit = 0);

/// <summary>What a family's datasheet and its Arduino board say of the pins and the converter.</summary>
/// <param name="Pins">Arduino's pins 2 to 13.</param>
/// <param name="InternalReferencesV">What the values 2 and 3 of the bits REFS select.</param>
internal sealed record AvrChip(string[] Names, AvrPin[] Pins, double[] InternalReferencesV)
{
    /// <summary>ADMUX, whose top two bits are REFS.</summary>
    public const int ConverterSelect = 0x7C;

    /// <summary>UCSR0A, with the bit UDRE0, and UCSR0B, with TXEN0.</summary>
    public const int UartStatus = 0xC0, UartIsEmpty = 1 << 5, UartControl = 0xC1, UartTransmits = 1 << 3;

    private const int B = 0x25, D = 0x2B, E = 0x2E, G = 0x34, H = 0x102;

    private static readonly AvrTimer T0 = new(0x44, false), T1 = new(0x80, true);
    private static readonly AvrTimer T2 = new(0xB0, false) { Prescalers = [0, 1, 8, 32, 64, 128, 256, 1024] };
    private static readonly AvrTimer T3 = new(0x90, true), T4 = new(0xA0, true);

    public static IReadOnlyList<AvrChip> All { get; } =
    [
        new(
            ["atmega328p", "atmega328", "atmega168p", "atmega168"],
            [
                new(D, 2), new(D, 3, T2, 1), new(D, 4), new(D, 5, T0, 1), new(D, 6, T0), new(D, 7),
                new(B, 0), new(B, 1, T1), new(B, 2, T1, 1), new(B, 3, T2), new(B, 4), new(B, 5),
            ],
            [1.1, 1.1]),
        new(
            ["atmega2560", "atmega1280"],
            [
                new(E, 4, T3, 1), new(E, 5, T3, 2), new(G, 5, T0, 1), new(E, 3, T3), new(H, 3, T4), new(H, 4, T4, 1),
                new(H, 5, T4, 2), new(H, 6, T2, 1), new(B, 4, T2), new(B, 5, T1), new(B, 6, T1, 1), new(B, 7, T0),
            ],
            [1.1, 2.56]),
    ];

    public AvrPin Pin(int number) => Pins[number - 2];
}
