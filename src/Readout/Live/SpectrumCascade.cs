using System.Numerics.Tensors;
using MathNet.Numerics;
using PolActors.Readout.Noise;
using PolActors.Readout.Noise.Measuring;

namespace PolActors.Readout.Live;

/// <summary>A stage's spectrum, and the modes of it that no other stage measures better.</summary>
internal sealed record SpectrumBand(NoiseSpectrum Spectrum, int FirstMode, int EndMode);

/// <summary>
/// A running spectrum over many decades in a few kilobytes, as in a signal analyser. Each stage averages Welch segments
/// of 256 samples, forgets the old ones exponentially, and passes the stream on at a quarter of its rate. A transient
/// is left out, and a lasting change of level restarts the averages.
/// </summary>
/// <param name="watchedToHz">
/// Slower stages watch the level too, until one reaches down to here. Far above a bolometer's corner, the level is the
/// amplifier's.
/// </param>
internal sealed class SpectrumCascade(double rateHz, double watchedToHz)
{
    private const int SegmentLength = 256, Hop = SegmentLength / 2, Decimation = 4;

    /// <summary>Each stage gives two octaves, of which the upper ends at half of its Nyquist frequency.</summary>
    private const int FirstMode = 16, EndMode = Decimation * FirstMode;

    // Conventions. The top stage then knows a white level to 0.5%. Slower ones keep fewer, lest they outlast a
    // cooldown.
    private const double TopSegments = 128, MinSegments = 8, MinResolutionHz = 5e-4;

    /// <summary>
    /// In ln PSD. Over a stage's modes, the mean of it scatters by 0.19 from segment to segment.
    /// </summary>
    private const double MaxLevelChange = 1;

    /// <summary>The same over the last few segments, which scatters by 0.07 at most. It is 19% in amplitude.</summary>
    private const double MaxLevelDrift = 0.35, DriftSegments = 8;

    /// <summary>One event is in two segments, or three with its decay.</summary>
    private const int LastingSegments = 4;

    // For half-overlapping Hann windows: see SegmentLayout, which gives these in the limit of many segments.
    private const double AveragesPerSegment = 0.947, BandAveragesPerSegment = 0.473;

    private static readonly double[] LowPass = DesignLowPass();

    private readonly Welch _welch = new(new WelchPlan(SegmentLength, RateHz: 1) { Removed = Trend.Line });
    private readonly List<Stage> _stages = [new(rateHz, TopSegments)];

    /// <summary>How many the top stage has taken in since the averages began.</summary>
    public long Segments => _stages[0].Segments;

    public long Restarts { get; private set; }

    /// <summary>In order of frequency.</summary>
    public SpectrumBand[] Bands()
    {
        var stages = _stages.TakeWhile(stage => stage.Segments > 0).Reverse().ToArray();
        return
        [
            .. stages.Select((stage, index) => new SpectrumBand(
                stage.Spectrum(),
                index == 0 ? NoiseSpectrum.FirstUnbiasedMode : FirstMode,
                index == stages.Length - 1 ? SegmentLength / 2 : EndMode)),
        ];
    }

    /// <param name="samples">With no gap.</param>
    public void Add(ReadOnlySpan<double> samples) => Add(0, samples);

    /// <summary>What comes next does not join what came before. The averages stay.</summary>
    public void Break() => _stages.ForEach(stage => stage.Break());

    public void Restart()
    {
        _stages.Clear();
        _stages.Add(new(rateHz, TopSegments));
        Restarts++;
    }

    /// <summary>
    /// A Kaiser window's: flat to 10⁻⁵ up to 1/16 cycle a sample, and 100 dB down from 3/16, which aliases.
    /// </summary>
    private static double[] DesignLowPass()
    {
        const int HalfLength = 26;
        const double Beta = 0.1102 * (100 - 8.7);
        double[] taps =
        [
            .. Enumerable.Range(-HalfLength, 2 * HalfLength + 1).Select(k => Trig.Sinc((double)k / Decimation)
                * SpecialFunctions.BesselI0(Beta * Math.Sqrt(1 - Math.Pow((double)k / HalfLength, 2)))),
        ];
        TensorPrimitives.Divide(taps, taps.Sum(), taps);
        return taps;
    }

    /// <summary>Whether a segment belongs in the averages. If the level has moved, they restart.</summary>
    private bool Admit(int level, double[] psd)
    {
        var stage = _stages[level];
        var change = stage.LevelChange(psd);
        stage.OddSegments = Math.Abs(change) < MaxLevelChange ? 0 : stage.OddSegments + 1;
        if (stage.OddSegments == 0 && stage.Segments >= 2 * DriftSegments)
        {
            stage.Drift += (change - stage.Drift) / DriftSegments;
        }

        if (stage.OddSegments == LastingSegments || Math.Abs(stage.Drift) > MaxLevelDrift)
        {
            Restart();
            return false;
        }

        if (stage.OddSegments > 0)
        {
            stage.Drop();
            _stages[(level + 1)..].ForEach(slower => slower.Break());
        }

        return stage.OddSegments == 0;
    }

    private void Add(int level, ReadOnlySpan<double> samples)
    {
        // A restart takes away the slower stages.
        while (!samples.IsEmpty && level < _stages.Count)
        {
            var stage = _stages[level];
            samples = samples[stage.Take(samples)..];
            if (stage.Segment.Length < SegmentLength)
            {
                return;
            }

            var psd = _welch.Psd(stage.Segment).Psd;
            var isWatched = level == 0 || stage.RateHz * EndMode / SegmentLength > watchedToHz;
            if (isWatched && !Admit(level, psd))
            {
                continue;
            }

            stage.Average(psd);
            var decimated = stage.Decimate();
            if (stage.RateHz / Decimation / SegmentLength >= MinResolutionHz)
            {
                if (level + 1 == _stages.Count)
                {
                    var segments = Math.Max(MinSegments, stage.MaxSegments / 2);
                    _stages.Add(new(stage.RateHz / Decimation, segments));
                }

                Add(level + 1, decimated);
            }
        }
    }

    private sealed class Stage(double rateHz, double maxSegments)
    {
        private readonly double[] _samples = new double[SegmentLength];
        private readonly double[] _mean = new double[SegmentLength / 2 + 1];
        private readonly double[] _decimated = new double[Hop / Decimation];
        private int _count;

        /// <summary>Σ w² of the segments' weights, whose inverse is their effective number.</summary>
        private double _weightSquares;

        public double RateHz => rateHz;

        public double MaxSegments => maxSegments;

        public long Segments { get; private set; }

        /// <summary>How many in a row have been left out.</summary>
        public int OddSegments { get; set; }

        /// <summary>The recent mean of <see cref="LevelChange"/>.</summary>
        public double Drift { get; set; }

        public ReadOnlySpan<double> Segment => _samples.AsSpan(0, _count);

        /// <summary>Returns how many samples there was room for.</summary>
        public int Take(ReadOnlySpan<double> samples)
        {
            var count = Math.Min(samples.Length, SegmentLength - _count);
            samples[..count].CopyTo(_samples.AsSpan(_count));
            _count += count;
            return count;
        }

        public void Break() => _count = 0;

        /// <summary>
        /// The rise of ⟨ln P⟩, which no line can move. Of n averages, it lies ψ(n) − ln n under the truth.
        /// </summary>
        public double LevelChange(double[] psd)
        {
            if (Segments == 0)
            {
                return 0;
            }

            Span<double> logRatios = stackalloc double[psd.Length - 1 - FirstMode];
            TensorPrimitives.Divide(psd.AsSpan(FirstMode..^1), _mean.AsSpan(FirstMode..^1), logRatios);
            TensorPrimitives.Log(logRatios, logRatios);
            static double Bias(double averages) => SpecialFunctions.DiGamma(averages) - Math.Log(averages);
            return TensorPrimitives.Average<double>(logRatios) - Bias(1) + Bias(1 / _weightSquares);
        }

        public void Average(double[] psd)
        {
            var weight = 1 / Math.Min(++Segments, maxSegments);
            TensorPrimitives.Multiply(_mean, 1 - weight, _mean);
            TensorPrimitives.MultiplyAdd(psd, weight, _mean, _mean);
            _weightSquares = _weightSquares * (1 - weight) * (1 - weight) + weight * weight;
        }

        /// <summary>The segment's first half, at the next stage's rate. The segment moves on by as much.</summary>
        public double[] Decimate()
        {
            for (var k = 0; k < _decimated.Length; k++)
            {
                _decimated[k] = TensorPrimitives.Dot<double>(LowPass, _samples.AsSpan(Decimation * k, LowPass.Length));
            }

            Drop();
            return _decimated;
        }

        public void Drop()
        {
            _samples.AsSpan(Hop).CopyTo(_samples);
            _count = Hop;
        }

        public NoiseSpectrum Spectrum() => new(
            Array.ConvertAll(_mean, psd => psd / rateHz),
            rateHz / SegmentLength,
            Math.Max(1, AveragesPerSegment / _weightSquares),
            BandAveragesPerSegment / _weightSquares);
    }
}
