namespace PolActors.Protocols.BoardFormats.Numbering;

/// <summary>Whether a board keeps to its stated rate. Only then does a silence measure the lost frames.</summary>
internal sealed class RateMonitor(double frameRateHz)
{
    /// <summary>The delay allowed to buffers and scheduling. A convention.</summary>
    public const double JitterS = 0.5;

    // The measured rate over the stated one. Wide, since jitter disturbs so short a window.
    private const double MinRateRatio = 0.7, MaxRateRatio = 1.4;

    private double? _windowStartS;
    private long _frames;

    /// <summary>The board has been keeping to its rate.</summary>
    public bool IsRealTime { get; private set; }

    /// <summary>Records a frame whose number is this far past the previous one's.</summary>
    public void Advance(long frames, double arrivalS, bool followsSilence)
    {
        _frames += frames;
        var elapsedS = arrivalS - _windowStartS;
        if (elapsedS is null || followsSilence)
        {
            (_windowStartS, _frames) = (arrivalS, 0);
        }
        else if (elapsedS >= JitterS)
        {
            IsRealTime = _frames / (elapsedS * frameRateHz) is > MinRateRatio and < MaxRateRatio;
            (_windowStartS, _frames) = (arrivalS, 0);
        }
    }

    /// <summary>
    /// The frames lost in a time without any. A count of damaged ones is exact, if it fills the time.
    /// </summary>
    public long Lost(long damagedFrames, double seconds) =>
        IsRealTime && seconds * frameRateHz > damagedFrames / MinRateRatio
            ? (long)Math.Round(seconds * frameRateHz)
            : damagedFrames;
}
