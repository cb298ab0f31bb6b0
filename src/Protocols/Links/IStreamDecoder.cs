using PolActors.Protocols.Boards;

namespace PolActors.Protocols.Links;

/// <summary>Finds a board's samples in a stream of bytes, however the stream is cut into reads.</summary>
internal interface IStreamDecoder
{
    Reception Decode(ReadOnlySpan<byte> bytes);

    /// <summary>The line has gone quiet. Returns whatever need not wait for more bytes.</summary>
    Reception Pause();

    /// <summary>The connection has ended. Any later bytes come from a new one.</summary>
    Reception End();

    /// <summary>What the host should send to the board now. Usually nothing.</summary>
    byte[] TakeRequest();

    /// <summary>Adds a stimulus to a coming request, from any thread.</summary>
    /// <exception cref="IOException">The format has no way to say it.</exception>
    Task SetAsync(Stimulus stimulus, CancellationToken cancellation) =>
        throw new IOException("a board that speaks its own format takes no stimulus.");
}
