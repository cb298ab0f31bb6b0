using System.Buffers;
using PolActors.Protocols.Boards;

namespace PolActors.Protocols.Links;

/// <summary>Decodes a board's samples from a stream of bytes, however the stream is split into reads.</summary>
internal interface IStreamDecoder
{
    DecodeResult Decode(ReadOnlySpan<byte> bytes);

    /// <summary>Datagrams may be lost, repeated or out of order.</summary>
    DecodeResult Decode(IReadOnlyList<byte[]> datagrams);

    /// <summary>The line is idle. Returns whatever can be decoded without more bytes.</summary>
    DecodeResult Pause();

    /// <summary>The connection has ended. Any later bytes come from a new one.</summary>
    /// <param name="isCut">The new one cannot go on with a frame that this one began, as a serial line may.</param>
    DecodeResult End(bool isCut = false);

    /// <summary>What the host should send to the board now. Usually nothing.</summary>
    byte[] TakeRequest();

    /// <summary>Adds a stimulus to a coming request, from any thread.</summary>
    /// <exception cref="IOException">The format cannot carry a stimulus.</exception>
    Task SetAsync(Stimulus stimulus, CancellationToken cancellation) =>
        throw new IOException("a board that speaks its own format takes no stimulus.");
}

/// <summary>Encodes a board's samples as a stream of bytes.</summary>
internal interface IStreamEncoder
{
    /// <summary>Blocks of any multiple of this length give the same bytes.</summary>
    int FramesPerPacket { get; }

    void Encode(SampleBlock block, IBufferWriter<byte> output);

    /// <summary>Writes whatever follows the last sample.</summary>
    void End(IBufferWriter<byte> output);

    /// <summary>Decodes bytes from the host, and returns the stimuli that they complete.</summary>
    IReadOnlyList<Stimulus> Receive(ReadOnlySpan<byte> bytes);
}
