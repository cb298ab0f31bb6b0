using PolActors.Emulator.Firmware;

namespace PolActors.Emulator.Tests.Firmware;

public sealed class PinLevelTests
{
    // Timer 1 of an ATmega328P on pin 9, with ICR1 = 999 and no prescaler. The values are the datasheet's.
    [Theory]
    [InlineData(0x83, 0x09, 511, 0.5, 1024)] // Fast, 10 bits
    [InlineData(0x82, 0x19, 249, 0.25, 1000)] // Fast, up to ICR1
    [InlineData(0xC2, 0x19, 249, 0.75, 1000)] // The same, inverted
    [InlineData(0x82, 0x19, 0, 0.001, 1000)] // A narrow spike remains
    [InlineData(0x82, 0x19, 999, 1, 0)]
    [InlineData(0x80, 0x11, 333, 1 / 3.0, 1998)] // Phase and frequency correct, up to ICR1
    [InlineData(0x80, 0x11, 0, 0, 0)]
    [InlineData(0x40, 0x0A, 99, 0.5, 1600)] // Toggled at each match, with the clock divided by 8
    [InlineData(0x41, 0x01, 99, 1, 0)] // Toggling is not connected in this mode, so the port's bit shows
    public void Each_mode_gives_its_duty_and_period(int controlA, int controlB, int compare, double duty, int period)
    {
        var registers = new byte[256];
        (registers[0x24], registers[0x25], registers[0x80], registers[0x81]) = (2, 2, (byte)controlA, (byte)controlB);
        BitConverter.TryWriteBytes(registers.AsSpan(0x86), (ushort)999);
        BitConverter.TryWriteBytes(registers.AsSpan(0x88), (ushort)compare);

        Assert.Equal(new PinLevel(duty, period), PinLevel.Of(AvrChip.All[0].Pin(9), address => registers[address]));
    }
}
