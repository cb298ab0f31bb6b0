using System.Buffers;
using PolActors.Protocols.Boards;

namespace PolActors.Protocols.Links;

/// <summary>A board's side of a stream of bytes.</summary>
internal interface IStreamEncoder
{
    /// <summary>Blocks of any multiple of this length give the same bytes.</summary>
    int FramesPerPacket { get; }

    void Encode(SampleBlock block, IBufferWriter<byte> output);

    /// <summary>Writes whatever follows the last sample.</summary>
    void End(IBufferWriter<byte> output);

    /// <summary>Takes what the host has sent, and returns the stimuli that it completes.</summary>
    IReadOnlyList<Stimulus> Hear(ReadOnlySpan<byte> bytes);
}
