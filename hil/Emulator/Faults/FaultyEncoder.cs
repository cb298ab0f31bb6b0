using System.Buffers;
using System.Text;
using PolActors.Emulator.Boards.Stages;
using PolActors.Numerics;
using PolActors.Protocols.Links;

namespace PolActors.Emulator.Faults;

/// <summary>Turns stretches into bytes, in any format, and does their faults' damage to them.</summary>
/// <param name="boot">Makes the encoder for the board's nth start, from 0.</param>
internal sealed class FaultyEncoder(Func<ushort, IStreamEncoder> boot, long seed, InjectionLog log)
{
    // Flipping this bit turns any digit or separator into something that is neither, so text shows the damage too.
    private const byte FlippedBit = 0x40;
    private const int LineEndBytes = 2;

    private readonly SeededRandom _random = new(seed, (long)RandomSource.FaultBytes);
    private readonly ArrayBufferWriter<byte> _scratch = new();
    private ushort _boots;

    public IStreamEncoder Current { get; private set; } = boot(0);

    public void Encode(FrameBatch interval, IBufferWriter<byte> output)
    {
        if (interval.Fault is { Text: not "" and var text })
        {
            Spoil(Encoding.UTF8.GetBytes(text), output);
        }

        if (interval.Fault?.Kind == FaultKind.Reset)
        {
            Current = boot(++_boots);
        }

        if (interval.Fault is { Kind: FaultKind.Repeat or FaultKind.Cut or FaultKind.Corrupt } fault)
        {
            Damage(interval, fault.Kind, output);
        }
        else if (!interval.IsLost)
        {
            Current.Encode(interval.Block, output);
        }
    }

    // What an encoder says before a packet, such as a description, it says once: a second pass gives the bare packet.
    private void Damage(FrameBatch interval, FaultKind kind, IBufferWriter<byte> output)
    {
        var (whole, packet) = (Bytes(interval), Bytes(interval));
        output.Write(kind == FaultKind.Repeat ? whole : whole.AsSpan(0, Math.Max(0, whole.Length - packet.Length)));
        if (kind == FaultKind.Corrupt)
        {
            packet[_random.Next(Math.Max(1, packet.Length - LineEndBytes))] ^= FlippedBit;
        }

        Spoil(kind == FaultKind.Cut ? packet[..(1 + _random.Next(Math.Max(1, packet.Length / 2)))] : packet, output);
    }

    private byte[] Bytes(FrameBatch interval)
    {
        _scratch.ResetWrittenCount();
        Current.Encode(interval.Block, _scratch);
        return _scratch.WrittenSpan.ToArray();
    }

    private void Spoil(byte[] bytes, IBufferWriter<byte> output)
    {
        output.Write(bytes);
        log.CountSpoilt(bytes.Length);
    }
}
