using System.Buffers;
using System.Runtime.CompilerServices;
using PolActors.Storage.Dirfiles;

namespace PolActors.Storage.Runs;

/// <summary>A field read at the detectors' rate, whatever its own. Past its end it reads as NaN.</summary>
/// <param name="frames">For a rate that is no whole number a frame: the samples come in so many frames.</param>
internal sealed class ResampledField(Dirfile dirfile, string name, long samplesPerFrame, int frames = 1)
{
    private readonly long _sourcePerFrame = (long)dirfile.SamplesPerFrame(name) * frames;

    /// <summary>Zero-order hold, as for flags.</summary>
    public void ReadHeld(long firstSample, Span<double> destination) => Read(firstSample, destination, isAngle: false);

    /// <summary>Linear interpolation of degrees, along the shorter arc.</summary>
    public void ReadAngles(long firstSample, Span<double> destination) => Read(firstSample, destination, isAngle: true);

    /// <summary>Treats this field as flags, and sets each flagged sample to NaN.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Mask(long firstSample, Span<double> samples)
    {
        var flags = ArrayPool<double>.Shared.Rent(samples.Length);
        ReadHeld(firstSample, flags.AsSpan(0, samples.Length));
        for (var t = 0; t < samples.Length; t++)
        {
            if (flags[t] != 0)
            {
                samples[t] = double.NaN;
            }
        }

        ArrayPool<double>.Shared.Return(flags);
    }

    private void Read(long firstSample, Span<double> destination, bool isAngle)
    {
        if (_sourcePerFrame == samplesPerFrame)
        {
            ReadSource(firstSample, destination);
            return;
        }

        var firstSource = firstSample * _sourcePerFrame / samplesPerFrame;
        var count = (int)((firstSample + destination.Length) * _sourcePerFrame / samplesPerFrame - firstSource) + 2;
        var source = ArrayPool<double>.Shared.Rent(count);
        ReadSource(firstSource, source.AsSpan(0, count));
        for (var t = 0; t < destination.Length; t++)
        {
            var (index, remainder) = Math.DivRem((firstSample + t) * _sourcePerFrame, samplesPerFrame);
            var (before, after) = (source[index - firstSource], source[index - firstSource + 1]);
            destination[t] = isAngle && remainder != 0
                ? before + Math.IEEERemainder(after - before, 360) * remainder / samplesPerFrame
                : before;
        }

        ArrayPool<double>.Shared.Return(source);
    }

    private void ReadSource(long firstSample, Span<double> destination) =>
        destination[dirfile.Read(name, firstSample, destination)..].Fill(double.NaN);
}
