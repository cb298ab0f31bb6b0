namespace PolActors.Emulator.Firmware;

/// <summary>
/// A pin's mean level, from its registers as the datasheet defines them. simavr's own pins do not follow
/// phase-correct PWM, which is what Arduino's analogWrite uses on most of them.
/// </summary>
/// <param name="Duty">The fraction of the time for which it is high. An input counts as low.</param>
/// <param name="PeriodCycles">Of the timer's wave, or 0 if the pin is steady.</param>
internal readonly record struct PinLevel(double Duty, long PeriodCycles = 0)
{
    private const int Toggle = 1;
    private const int Inverted = 3;

    private enum Counting
    {
        Plain,
        Fast,
        PhaseCorrect,
    }

    /// <summary>The registers whose writing can change the level. A 16-bit one changes with its low byte.</summary>
    public static IEnumerable<int> RegistersOf(AvrPin pin)
    {
        int[] port = [pin.Port - 2, pin.Port - 1, pin.Port];
        return pin.Timer is not { } timer
            ? port
            : port.Union([timer.Control, timer.Control + 1, timer.Compare(0), timer.Compare(pin.Unit)])
                .Concat(timer.Is16Bit ? [timer.Capture] : []);
    }

    public static PinLevel Of(AvrPin pin, Func<int, int> read)
    {
        if (((read(pin.Port - 1) >> pin.Bit) & 1) == 0)
        {
            return default;
        }

        var port = new PinLevel((read(pin.Port) >> pin.Bit) & 1);
        return pin.Timer is { } timer ? OfTimer(timer, pin.Unit, read) ?? port : port;
    }

    // Null if the timer leaves the pin to its port.
    private static PinLevel? OfTimer(AvrTimer timer, int unit, Func<int, int> read)
    {
        int Value(int address) => read(address) | (timer.Is16Bit ? read(address + 1) << 8 : 0);
        var (a, b) = (read(timer.Control), read(timer.Control + 1));
        var (output, mode) = ((a >> (6 - (2 * unit))) & 3, (a & 3) | ((b >> 1) & (timer.Is16Bit ? 12 : 4)));
        var (counting, top) = timer.Is16Bit
            ? Mode16(mode, Value(timer.Compare(0)), Value(timer.Capture))
            : Mode8(mode, Value(timer.Compare(0)));
        var canToggle = counting == Counting.Plain || (unit == 0 && mode is 5 or 7 && !timer.Is16Bit)
            || (unit == 0 && mode is 9 or 11 or 14 or 15);
        if (output == 0 || (output == Toggle && !canToggle))
        {
            return null;
        }

        var steps = counting == Counting.PhaseCorrect ? 2L * top : top + 1;
        var (period, compare) = (steps * timer.Prescalers[b & 7], Value(timer.Compare(unit)));
        var duty = compare >= top ? 1 : counting == Counting.Fast ? (compare + 1.0) / steps : (double)compare / top;
        return (output, counting) switch
        {
            _ when period == 0 => default(PinLevel),
            (Toggle, _) => new(0.5, 2 * period),
            (_, Counting.Plain) => new(output == Inverted ? 1 : 0),
            _ => new(output == Inverted ? 1 - duty : duty, duty is 0 or 1 ? 0 : period),
        };
    }

    // The datasheets' tables of waveform generation modes.
    private static (Counting, int Top) Mode8(int mode, int compareA) =>
        ((mode & 3) switch { 1 => Counting.PhaseCorrect, 3 => Counting.Fast, _ => Counting.Plain },
            mode is 2 or 5 or 7 ? compareA : 0xFF);

    private static (Counting, int Top) Mode16(int mode, int compareA, int capture) => mode switch
    {
        1 or 2 or 3 => (Counting.PhaseCorrect, (0x80 << mode) - 1),
        5 or 6 or 7 => (Counting.Fast, (0x80 << (mode - 4)) - 1),
        8 or 10 => (Counting.PhaseCorrect, capture),
        9 or 11 => (Counting.PhaseCorrect, compareA),
        14 => (Counting.Fast, capture),
        15 => (Counting.Fast, compareA),
        4 => (Counting.Plain, compareA),
        12 => (Counting.Plain, capture),
        _ => (Counting.Plain, 0xFFFF),
    };
}
