namespace PolActors.Protocols.BoardFormats;

/// <summary>Whether a board keeps to its stated rate. Only then does a silence count missed frames.</summary>
internal sealed class BoardPace(double sampleRateHz)
{
    /// <summary>Buffers and scheduling can delay a frame by this much.</summary>
    public const double JitterS = 0.5;

    private double? _sinceS;
    private long _frames;

    public bool IsRealTime { get; private set; }

    /// <summary>Notes a frame that is so many after the last.</summary>
    public void Advance(long frames, double arrivalS, bool followsSilence)
    {
        _frames += frames;
        var elapsedS = arrivalS - _sinceS;
        if (elapsedS is null || followsSilence)
        {
            (_sinceS, _frames) = (arrivalS, 0);
        }
        else if (elapsedS >= JitterS)
        {
            IsRealTime = _frames / (elapsedS * sampleRateHz) is > 0.7 and < 1.4;
            (_sinceS, _frames) = (arrivalS, 0);
        }
    }
}
