using System.Buffers;
using System.Text;
using PolActors.Emulator.Boards.Stages;
using PolActors.Numerics;
using PolActors.Protocols.Links;

namespace PolActors.Emulator.Faults;

/// <summary>Encodes batches of frames in any format, and corrupts the bytes as their faults require.</summary>
/// <param name="createEncoder">Makes the encoder for the board's nth start, from 0.</param>
internal sealed class FaultyEncoder(Func<ushort, IStreamEncoder> createEncoder, long seed, InjectionLog log)
{
    // Flipping this bit turns any digit or separator into something that is neither, so text shows the damage too.
    private const byte FlippedBit = 0x40;
    private const int LineEndBytes = 2;

    private readonly SeededRandom _random = new(seed, (long)RandomSource.FaultBytes);
    private readonly ArrayBufferWriter<byte> _scratch = new();
    private byte[] _delayed = [];
    private ushort _boots;

    /// <summary>Called between the pieces of a batch that go in separate datagrams.</summary>
    public Action EndDatagram { get; init; } = () => { };

    public IStreamEncoder Current { get; private set; } = createEncoder(0);

    public void Encode(FrameBatch batch, IBufferWriter<byte> output)
    {
        if (batch.Fault is { Text: not "" and var text })
        {
            WriteJunk(Encoding.UTF8.GetBytes(text), output);
            EndDatagram();
        }

        if (batch.Fault?.Kind == FaultKind.Reset)
        {
            WriteDelayed(output);
            Current = createEncoder(++_boots);
        }

        if (batch.Fault is { Kind: FaultKind.Repeat or FaultKind.Cut or FaultKind.Corrupt } fault)
        {
            Damage(batch, fault.Kind, output);
        }
        else if (batch.Fault?.Kind == FaultKind.Reorder && _delayed is [])
        {
            _delayed = Bytes(batch);
            return;
        }
        else if (!batch.IsLost)
        {
            Current.Encode(batch.Block, output);
        }

        WriteDelayed(output);
    }

    /// <summary>Writes whatever follows the last sample.</summary>
    public void End(IBufferWriter<byte> output)
    {
        WriteDelayed(output);
        Current.End(output);
    }

    private void WriteDelayed(IBufferWriter<byte> output)
    {
        if (_delayed is not [])
        {
            EndDatagram();
            output.Write(_delayed);
            EndDatagram();
            _delayed = [];
        }
    }

    // An encoder sends a preamble, such as a description, only once, so encoding again gives the bare packet.
    private void Damage(FrameBatch batch, FaultKind kind, IBufferWriter<byte> output)
    {
        var (whole, packet) = (Bytes(batch), Bytes(batch));
        output.Write(kind == FaultKind.Repeat ? whole : whole.AsSpan(0, Math.Max(0, whole.Length - packet.Length)));
        EndDatagram();
        if (kind == FaultKind.Corrupt)
        {
            packet[_random.Next(Math.Max(1, packet.Length - LineEndBytes))] ^= FlippedBit;
        }

        WriteJunk(
            kind == FaultKind.Cut ? packet[..(1 + _random.Next(Math.Max(1, packet.Length / 2)))] : packet, output);
    }

    private byte[] Bytes(FrameBatch batch)
    {
        _scratch.ResetWrittenCount();
        Current.Encode(batch.Block, _scratch);
        return _scratch.WrittenSpan.ToArray();
    }

    private void WriteJunk(byte[] bytes, IBufferWriter<byte> output)
    {
        output.Write(bytes);
        log.CountJunk(bytes.Length);
    }
}
