using System.Runtime.InteropServices;

namespace PolActors.Protocols.BoardFormats;

/// <summary>
/// Finds binary frames. A cut frame can pass a weak check with the help of the next one's bytes, and a payload can
/// hold the sync word, so of candidates that overlap, the one that its neighbours bear out best is taken.
/// </summary>
internal sealed class FrameScanner(LinkFormat format) : IFrameScanner
{
    /// <summary>A counter so little ahead of the last one speaks for its frame.</summary>
    private const ulong NearStep = 8;

    private const int LookaheadFrames = 4;

    private readonly FrameLayout _layout = new(format);
    private readonly List<byte> _pending = [];
    private ulong? _lastCounter;
    private bool _hadFrame;
    private long _skipped;
    private bool _skippedFromSync;

    public LinkFormat Format => format;

    public long BytesDiscarded { get; private set; }

    public List<Frame> Scan(ReadOnlySpan<byte> bytes, LineState state)
    {
        _pending.AddRange(bytes);
        ReadOnlySpan<byte> rest = CollectionsMarshal.AsSpan(_pending);
        var frames = new List<Frame>();
        while (rest.Length >= _layout.Length && BytesToSkip(rest, state) is { } skip)
        {
            if (skip == 0)
            {
                _lastCounter = _layout.Counter(rest);
                frames.Add(new Frame(_layout.Unpack(rest), _lastCounter.Value, _layout.Length, FramesSkipped()));
                (_hadFrame, _skipped) = (true, 0);
            }

            Skip(rest, skip);
            rest = rest[(skip == 0 ? _layout.Length : skip)..];
        }

        if (state == LineState.Ended)
        {
            Skip(rest, rest.Length);
            _hadFrame = false;
            rest = [];
        }

        _pending.RemoveRange(0, _pending.Count - rest.Length);
        return frames;
    }

    private void Skip(ReadOnlySpan<byte> bytes, int count)
    {
        _skippedFromSync = _skipped == 0 ? bytes.StartsWith(format.Sync) : _skippedFromSync;
        _skipped += count;
        BytesDiscarded += count;
    }

    private long FramesSkipped() => _skipped <= format.Sync.Length
        ? 0
        : Math.Max(_skippedFromSync ? 1 : 0, (long)Math.Round((double)_skipped / _layout.Length));

    /// <summary>0 if a frame begins here, and null if only more bytes can tell.</summary>
    private int? BytesToSkip(ReadOnlySpan<byte> bytes, LineState state)
    {
        if (!_layout.BeginsFrame(bytes))
        {
            return NextSync(bytes, 1);
        }

        var isTrusted = format.Checksum.Bytes > 0 || (_hadFrame && _skipped == 0) || ContinuesCount(bytes);
        var rival = NextSync(bytes, 1);
        if (isTrusted && rival >= _layout.Length)
        {
            return 0;
        }

        if (state == LineState.Flowing && bytes.Length < LookaheadFrames * _layout.Length)
        {
            return null;
        }

        var (isFollowed, support) = (IsFollowed(bytes), Support(bytes));
        for (; rival < _layout.Length; rival = NextSync(bytes, rival + 1))
        {
            var isUnfinished = bytes.Length - rival < _layout.Length;
            if (isUnfinished && state == LineState.Quiet && !isFollowed && format.Checksum.Bytes < 2)
            {
                return null;
            }

            if (_layout.BeginsFrame(bytes[rival..]) && Support(bytes[rival..]) > support)
            {
                return rival;
            }
        }

        return isTrusted || isFollowed || IsCountedOn(bytes, NextSync(bytes, _layout.Length)) ? 0 : 1;
    }

    private int Support(ReadOnlySpan<byte> bytes) =>
        (IsFollowed(bytes) ? 2 : 0) + (IsCountedOn(bytes, _layout.Length) ? 2 : 0) + (ContinuesCount(bytes) ? 3 : 0);

    private bool IsFollowed(ReadOnlySpan<byte> bytes) => MayBeSync(bytes[_layout.Length..]);

    private bool IsCountedOn(ReadOnlySpan<byte> bytes, int next) => _layout.BeginsFrame(bytes[next..])
        && ((_layout.Counter(bytes[next..]) - _layout.Counter(bytes)) & format.CounterMask) == 1;

    private bool ContinuesCount(ReadOnlySpan<byte> bytes) => format.Counter is not null && _lastCounter is { } last
        && ((_layout.Counter(bytes) - last - 1) & format.CounterMask) < NearStep;

    private bool MayBeSync(ReadOnlySpan<byte> bytes) => bytes.StartsWith(format.Sync) || format.Sync.StartsWith(bytes);

    /// <summary>Where a sync word begins, or may yet; the end of the bytes at the latest.</summary>
    private int NextSync(ReadOnlySpan<byte> bytes, int from)
    {
        var found = bytes[from..].IndexOf(format.Sync);
        var at = found >= 0 ? from + found : Math.Max(from, bytes.Length - format.Sync.Length + 1);
        while (!MayBeSync(bytes[at..]))
        {
            at++;
        }

        return at;
    }
}
