using System.Buffers;
using PolActors.Protocols.Boards;

namespace PolActors.Protocols.Links;

/// <summary>Finds a board's samples in a stream of bytes, however the stream is cut into reads.</summary>
internal interface IStreamDecoder
{
    DecodeResult Decode(ReadOnlySpan<byte> bytes);

    /// <summary>The line has gone quiet. Returns whatever need not wait for more bytes.</summary>
    DecodeResult Pause();

    /// <summary>The connection has ended. Any later bytes come from a new one.</summary>
    DecodeResult End();

    /// <summary>What the host should send to the board now. Usually nothing.</summary>
    byte[] TakeRequest();

    /// <summary>Adds a stimulus to a coming request, from any thread.</summary>
    /// <exception cref="IOException">The format has no way to say it.</exception>
    Task SetAsync(Stimulus stimulus, CancellationToken cancellation) =>
        throw new IOException("a board that speaks its own format takes no stimulus.");
}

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
