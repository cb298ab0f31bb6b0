using System.Buffers;
using Google.Protobuf;
using PolActors.Protocols.Cluster.Wire;

namespace PolActors.Protocols.Cluster;

/// <summary>
/// Letters of any size, whole, once and in order, over parcels that may be lost or repeated. It has no clock and no
/// socket. Akka's own reliable delivery would do, but that its messages name the types to build.
/// </summary>
internal sealed class PieceChannel(long session, Action<Parcel> send)
{
    public const int PieceBytes = 100_000;

    /// <summary>So much may be under way at once, which keeps heartbeats from queuing long behind it.</summary>
    private const int WindowPieces = 16;

    private readonly Queue<Piece> _waiting = new();
    private readonly Queue<Piece> _unacknowledged = new();
    private readonly ArrayBufferWriter<byte> _arriving = new();
    private ulong _piecesMade;
    private ulong _awaited;
    private bool _hasAdvanced;

    public long BytesSent { get; private set; }

    public long BytesReceived { get; private set; }

    /// <summary>Whether the other side has all that was sent.</summary>
    public bool IsDrained => _unacknowledged.Count == 0;

    public void Send(Letter letter)
    {
        var bytes = letter.ToByteArray();
        for (var first = 0; first < bytes.Length; first += PieceBytes)
        {
            var data = UnsafeByteOperations.UnsafeWrap(
                bytes.AsMemory(first, Math.Min(PieceBytes, bytes.Length - first)));
            _waiting.Enqueue(
                new Piece { Number = _piecesMade++, Data = data, EndsLetter = first + data.Length == bytes.Length });
        }

        _hasAdvanced |= IsDrained;
        FillWindow();
    }

    /// <returns>The letter that this parcel completes, if any.</returns>
    public Letter? Receive(Parcel parcel)
    {
        while (_unacknowledged.TryPeek(out var oldest) && oldest.Number < parcel.Awaited)
        {
            _unacknowledged.Dequeue();
            _hasAdvanced = true;
        }

        FillWindow();
        if (parcel.Piece is not { } piece)
        {
            return null;
        }

        var isNext = piece.Number == _awaited;
        _awaited += isNext ? 1u : 0;
        Post(null);
        return isNext ? Append(piece) : null;
    }

    /// <summary>Call this now and then. It sends the window again if nothing has moved since the last call.</summary>
    public void Nudge()
    {
        foreach (var piece in _hasAdvanced ? [] : _unacknowledged.ToArray())
        {
            Post(piece);
        }

        _hasAdvanced = false;
    }

    private Letter? Append(Piece piece)
    {
        BytesReceived += piece.Data.Length;
        _arriving.Write(piece.Data.Span);
        if (!piece.EndsLetter)
        {
            return null;
        }

        var letter = Letter.Parser.ParseFrom(_arriving.WrittenSpan);
        _arriving.ResetWrittenCount();
        return letter;
    }

    private void FillWindow()
    {
        while (_unacknowledged.Count < WindowPieces && _waiting.TryDequeue(out var piece))
        {
            _unacknowledged.Enqueue(piece);
            Post(piece);
        }
    }

    private void Post(Piece? piece)
    {
        BytesSent += piece?.Data.Length ?? 0;
        send(new Parcel { Session = session, Awaited = _awaited, Piece = piece });
    }
}
