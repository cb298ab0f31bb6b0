using PolActors.Protocols.BoardFormats;
using PolActors.Protocols.BoardFormats.Numbering;

namespace PolActors.Protocols.Codecs;

/// <summary>
/// Notices a board that made frames and now sends something else, as when it gains a column. It warns, and counts the
/// time as lost. The thresholds are conventions, above what a burst of noise or a banner gives.
/// </summary>
internal sealed class UnreadWatch(FrameScanner scanner, FramePlacer placer, double sampleRateHz)
{
    private const double MinS = 2, MinPacketPeriods = 2.5;
    private const int MinFrames = 3, MinBurstFrames = 16, MaxBannerLines = 200;

    private double _lastFrameS;
    private bool _isUnreadable;

    /// <summary>
    /// Returns the frames lost since the last good one, if the board has become unreadable, and else 0.
    /// </summary>
    public long Update(List<Frame> found, LineState state)
    {
        if (found is [.., var last])
        {
            (_lastFrameS, _isUnreadable) = (last.ArrivalS, false);
        }

        var (unreadS, format) = (scanner.ArrivalS - _lastFrameS, scanner.Format);
        var minDamaged = state switch
        {
            LineState.Closed => MinFrames,
            LineState.Idle => MinBurstFrames,
            _ => Math.Max(MinBurstFrames, MinS * sampleRateHz / format.SamplesPerFrame),
        };

        // Messages alone count only if they come about as often as the frames did.
        var hasLasted = unreadS >= Math.Max(MinS, MinPacketPeriods * format.SamplesPerPacket / sampleRateHz)
            && (scanner.DamagedFrames >= MinFrames
                || scanner.UnreadFrames >= Math.Max(MinFrames, unreadS * sampleRateHz / 4));
        var isMany = scanner.DamagedFrames >= minDamaged
            || scanner.UnreadFrames >= Math.Max(MaxBannerLines, MinS * sampleRateHz);
        if (!_isUnreadable && scanner.FramesFound > 0 && (hasLasted || isMany))
        {
            _isUnreadable = true;
            placer.Interrupt();
            scanner.Warnings.Add("what the board sends no longer makes frames, and counts as lost. "
                + $"{scanner.DescribeUnread()} If its format has changed, record it as a new run.");
        }

        return _isUnreadable ? placer.Lost(scanner.UnreadFrames, unreadS) : 0;
    }
}
