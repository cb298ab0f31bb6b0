using System.Net;

namespace PolActors.Protocols.Sockets;

/// <summary>
/// Keeps a second sender's datagrams out of a run. A board may move to a new port, as when it restarts or opens a
/// socket for each datagram. A new machine is another board, and so are two ports that take turns.
/// </summary>
internal sealed class SenderFilter
{
    /// <summary>A sender that has made no frame is given up after so many datagrams of others. A convention.</summary>
    private const int MaxRefusedInRow = 16;

    private IPEndPoint? _previous;
    private bool _isFixed;
    private int _refusedInRow;
    private string? _warning;
    private bool _hasWarned;

    /// <summary>Null before the first datagram.</summary>
    public IPEndPoint? Board { get; private set; }

    /// <summary>What was admitted has made frames.</summary>
    public bool HasFrames { get; set; }

    public bool Admits(IPEndPoint sender)
    {
        if (Board is null || (!HasFrames && _refusedInRow >= MaxRefusedInRow))
        {
            (Board, _previous, _isFixed) = (sender, null, false);
        }
        else if (!sender.Equals(Board) && !_isFixed && sender.Address.Equals(Board.Address))
        {
            _isFixed = sender.Equals(_previous);
            (Board, _previous) = (sender, Board);
        }

        var isAdmitted = sender.Equals(Board);
        _refusedInRow = isAdmitted ? 0 : _refusedInRow + 1;
        if (!isAdmitted && HasFrames && !_hasWarned)
        {
            _hasWarned = true;
            _warning = $"{sender} sends to this port too, and is ignored. The run is of {Board}"
                + $"{(_isFixed ? ", but for the other's first datagrams" : "")}. Give each board a port of its own.";
        }

        return isAdmitted;
    }

    public string? TakeWarning() => Interlocked.Exchange(ref _warning, null);
}
