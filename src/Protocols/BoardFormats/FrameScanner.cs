using System.Runtime.InteropServices;

namespace PolActors.Protocols.BoardFormats;

/// <summary>
/// Frame synchronization for binary formats. A truncated frame can pass a weak checksum together with the next frame's
/// bytes, and a payload can contain the sync word. So of overlapping candidates, the one that is most consistent with
/// its neighbours is taken.
/// </summary>
internal sealed class FrameScanner(LinkFormat format) : IFrameScanner
{
    /// <summary>A counter up to this far ahead of the last frame's counts as continuing it. A heuristic.</summary>
    private const ulong MaxCounterStep = 8;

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

        if (state == LineState.Closed)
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
        if (!_layout.StartsWithFrame(bytes))
        {
            return NextSync(bytes, 1);
        }

        var isTrusted = format.Checksum.Bytes > 0 || (_hadFrame && _skipped == 0) || ContinuesCount(bytes);
        var candidate = NextSync(bytes, 1);
        if (isTrusted && candidate >= _layout.Length)
        {
            return 0;
        }

        if (state == LineState.Active && bytes.Length < LookaheadFrames * _layout.Length)
        {
            return null;
        }

        var (isFollowedBySync, score) = (IsFollowedBySync(bytes), Score(bytes));
        for (; candidate < _layout.Length; candidate = NextSync(bytes, candidate + 1))
        {
            var isIncomplete = bytes.Length - candidate < _layout.Length;
            if (isIncomplete && state == LineState.Idle && !isFollowedBySync && format.Checksum.Bytes < 2)
            {
                return null;
            }

            if (_layout.StartsWithFrame(bytes[candidate..]) && Score(bytes[candidate..]) > score)
            {
                return candidate;
            }
        }

        return isTrusted || isFollowedBySync || HasSuccessorAt(bytes, NextSync(bytes, _layout.Length)) ? 0 : 1;
    }

    /// <summary>Heuristic weights: continuing the count outweighs either other sign, but not both.</summary>
    private int Score(ReadOnlySpan<byte> bytes) =>
        (IsFollowedBySync(bytes) ? 2 : 0) + (HasSuccessorAt(bytes, _layout.Length) ? 2 : 0)
        + (ContinuesCount(bytes) ? 3 : 0);

    private bool IsFollowedBySync(ReadOnlySpan<byte> bytes) => MayBeSync(bytes[_layout.Length..]);

    private bool HasSuccessorAt(ReadOnlySpan<byte> bytes, int next) => _layout.StartsWithFrame(bytes[next..])
        && ((_layout.Counter(bytes[next..]) - _layout.Counter(bytes)) & format.CounterMask) == 1;

    private bool ContinuesCount(ReadOnlySpan<byte> bytes) => format.CounterField is not null && _lastCounter is { } last
        && ((_layout.Counter(bytes) - last - 1) & format.CounterMask) < MaxCounterStep;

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
