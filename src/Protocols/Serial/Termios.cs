using System.IO.Ports;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace PolActors.Protocols.Serial;

/// <summary>Linux's <c>struct termios2</c>, with the flags of <c>asm-generic/termbits.h</c>.</summary>
[StructLayout(LayoutKind.Sequential)]
internal struct Termios
{
    private const uint IGNBRK = 0x1, PARMRK = 0x8, INPCK = 0x10;
    private const uint CS7 = 0x20, CS8 = 0x30, CSTOPB = 0x40, CREAD = 0x80, HUPCL = 0x400, CLOCAL = 0x800;
    private const uint PARENB = 0x100, PARODD = 0x200, CMSPAR = 0x40000000, BOTHER = 0x1000;
    private const int VTIME = 5, VMIN = 6;

    /// <summary>A receiver samples the last of ten bits in its middle, so it may be out by half a bit in ten.</summary>
    private const double BaudTolerance = 0.05;

    /// <summary>B50 to B38400 are numbered from 1, and B57600 onwards from BOTHER + 1.</summary>
    private static readonly int[] LowBauds =
        [50, 75, 110, 134, 150, 200, 300, 600, 1200, 1800, 2400, 4800, 9600, 19_200, 38_400];

    private static readonly int[] HighBauds =
    [
        57_600, 115_200, 230_400, 460_800, 500_000, 576_000, 921_600, 1_000_000, 1_152_000, 1_500_000, 2_000_000,
        2_500_000, 3_000_000, 3_500_000, 4_000_000,
    ];

    private uint _inputFlags;
    private uint _outputFlags;
    private uint _controlFlags;
    private uint _localFlags;
    private readonly byte _discipline;
    private ControlCharacters _characters;
    private uint _inputBaud;
    private uint _outputBaud;

    /// <summary>Raw bytes, with no flow control. Whether closing lowers DTR and RTS stays as it is.</summary>
    public readonly Termios With(SerialSettings settings)
    {
        var raw = this;
        raw._inputFlags = IGNBRK | (settings.Parity == Parity.None ? 0 : INPCK | PARMRK);
        raw._outputFlags = raw._localFlags = 0;
        raw._controlFlags = (_controlFlags & HUPCL) | CREAD | CLOCAL | FrameFlags(settings) | BaudCode(settings.Baud);
        raw._inputBaud = raw._outputBaud = (uint)settings.Baud;
        (raw._characters[VMIN], raw._characters[VTIME]) = (1, 0);
        return raw;
    }

    /// <summary>A driver reports what it cannot do only by changing the settings. Null if it kept them all.</summary>
    public readonly string? Unmet(SerialSettings settings)
    {
        var changed = _controlFlags ^ FrameFlags(settings);
        var parityFlags = settings.Parity == Parity.None ? PARENB : PARENB | PARODD | CMSPAR;
        return (changed & parityFlags) != 0 ? $"{settings.Parity.ToString().ToLowerInvariant()} parity"
            : (changed & CS8) != 0 ? $"{settings.DataBits} data bits"
            : (changed & CSTOPB) != 0 ? "that number of stop bits"
            : Math.Abs(((double)_outputBaud / settings.Baud) - 1) > BaudTolerance ? $"{settings.Baud} baud"
            : null;
    }

    private static uint FrameFlags(SerialSettings settings) =>
        (settings.DataBits == 7 ? CS7 : CS8) | (settings.StopBits == StopBits.Two ? CSTOPB : 0) | settings.Parity switch
        {
            Parity.Even => PARENB,
            Parity.Odd => PARENB | PARODD,
            Parity.Space => PARENB | CMSPAR,
            Parity.Mark => PARENB | CMSPAR | PARODD,
            _ => 0,
        };

    // BOTHER alone serves any speed, but stty and Python's termios read only the standard codes.
    private static uint BaudCode(int baud) => Array.IndexOf(LowBauds, baud) is >= 0 and var index
        ? (uint)index + 1
        : BOTHER + (uint)(Array.IndexOf(HighBauds, baud) + 1);

    [InlineArray(19)]
    private struct ControlCharacters
    {
        private byte _first;
    }
}
