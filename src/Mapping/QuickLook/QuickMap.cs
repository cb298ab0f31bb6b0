using PolActors.Mapping.Pointing;
using PolActors.Mapping.Streams;
using PolActors.Readout.Instruments;
using PolActors.Readout.Noise;

namespace PolActors.Mapping.QuickLook;

/// <summary>
/// A map that grows a block at a time: m = (AᵀA)⁻¹ Aᵀ F d, where F takes a line out of each block. F removes large
/// scales with the drifts, and nothing is deconvolved, so this is for looking at and not for science.
/// </summary>
internal sealed class QuickMap
{
    private const double BlockSeconds = 30;

    private readonly ITimeStreams _streams;
    private readonly IGrouping<FocalPlaneOffset, (int Index, PsbChannel Item)>[] _feeds;
    private readonly Boresight _boresight = new();
    private readonly double[] _volts;
    private readonly int[] _pixels;
    private readonly float[] _cos2Psi, _sin2Psi;
    private readonly long _longestLag;

    public QuickMap(ITimeStreams streams)
    {
        _streams = streams;
        var channels = streams.Instrument.Channels;
        _feeds = [.. channels.Index().Where(each => CanUse(each.Item)).GroupBy(each => each.Item.Offset)];
        _longestLag = channels.Where(CanUse).Max(LagSamples);
        BlockLength = (int)Math.Clamp(BlockSeconds * streams.Instrument.SampleRateHz, 64, 1 << 16);
        (_volts, _pixels) = (new double[BlockLength], new int[BlockLength]);
        (_cos2Psi, _sin2Psi) = (new float[BlockLength], new float[BlockLength]);
    }

    public int BlockLength { get; }

    public long MappedSamples { get; private set; }

    public PixelSums Sums { get; } = new();

    public static bool CanMap(Instrument instrument) =>
        instrument.Pointing is { Angle: not null } && instrument.Channels.Any(CanUse);

    public bool HasBlockIn(long sampleCount) => MappedSamples + BlockLength + _longestLag <= sampleCount;

    public void AddBlock()
    {
        _streams.ReadBoresight(MappedSamples, BlockLength, _boresight);
        foreach (var feed in _feeds)
        {
            DetectorPointing.Compute(_boresight, feed.Key, PixelSums.FinestNside, _pixels, _cos2Psi, _sin2Psi);
            foreach (var (index, channel) in feed)
            {
                _streams.ReadVolts(index, MappedSamples + LagSamples(channel), _volts);
                Trend.Line.Remove(_volts);

                // A dead channel would pull its pixels to zero, and turn its partner's I into Q and U.
                if (Array.Exists(_volts, volts => Math.Abs(volts) > 0))
                {
                    Bin(channel);
                }
            }
        }

        MappedSamples += BlockLength;
    }

    private static bool CanUse(PsbChannel channel) => channel is { HasAngle: true, HasGain: true };

    /// <summary>The delay of the low-pass stages. Left in, it would split each source along the scan.</summary>
    private long LagSamples(PsbChannel channel)
    {
        const double SlowCycles = 1e-5;
        var response = (channel.Transfer with { Coupling = null })
            .ResponseAt(SlowCycles * _streams.Instrument.SampleRateHz);
        return (long)Math.Max(0, Math.Round(-response.Phase / (Math.Tau * SlowCycles)));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Bin(PsbChannel channel)
    {
        var turn = PolarizationRotation.Of(channel.AngleDeg, _boresight.HasPlate);
        var (efficiency, kelvinPerVolt) = (channel.PolarizationEfficiency, 1 / channel.VoltsPerK);
        for (var t = 0; t < BlockLength;)
        {
            // Neighbouring samples share a pixel, and so one look-up.
            var (pixel, sum) = (_pixels[t], default(PixelSum));
            for (; t < BlockLength && _pixels[t] == pixel; t++)
            {
                if (double.IsFinite(_volts[t]))
                {
                    var (cos, sin) = turn.Apply(_cos2Psi[t], _sin2Psi[t]);
                    sum += PixelSum.Of(_volts[t] * kelvinPerVolt, efficiency * cos, efficiency * sin);
                }
            }

            if (pixel != DetectorPointing.NoPixel && sum.Hits > 0)
            {
                Sums.Add(pixel, sum);
            }
        }
    }
}
