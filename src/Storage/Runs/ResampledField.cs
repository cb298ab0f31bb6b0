using System.Buffers;
using System.Runtime.CompilerServices;
using PolActors.Storage.Dirfiles;

namespace PolActors.Storage.Runs;

/// <summary>A field read at the detectors' rate, whatever its own. Past its end it reads as NaN.</summary>
internal sealed class ResampledField(Dirfile dirfile, string name, int samplesPerFrame)
{
    private readonly int _ownPerFrame = dirfile.SamplesPerFrame(name);

    /// <summary>Each sample lasts until the next, as a flag does.</summary>
    public void ReadHeld(long firstSample, Span<double> destination) => Read(firstSample, destination, isAngle: false);

    /// <summary>Goes from one sample to the next in a straight line, the short way round, in degrees.</summary>
    public void ReadAngles(long firstSample, Span<double> destination) => Read(firstSample, destination, isAngle: true);

    /// <summary>Takes this field for flags, and puts NaN in each sample that it marks.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Blank(long firstSample, Span<double> samples)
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
        if (_ownPerFrame == samplesPerFrame)
        {
            ReadOwn(firstSample, destination);
            return;
        }

        var firstOwn = firstSample * _ownPerFrame / samplesPerFrame;
        var count = (int)((firstSample + destination.Length) * _ownPerFrame / samplesPerFrame - firstOwn) + 2;
        var own = ArrayPool<double>.Shared.Rent(count);
        ReadOwn(firstOwn, own.AsSpan(0, count));
        for (var t = 0; t < destination.Length; t++)
        {
            var (whole, part) = Math.DivRem((firstSample + t) * _ownPerFrame, samplesPerFrame);
            var (before, after) = (own[whole - firstOwn], own[whole - firstOwn + 1]);
            destination[t] = isAngle && part != 0
                ? before + Math.IEEERemainder(after - before, 360) * part / samplesPerFrame
                : before;
        }

        ArrayPool<double>.Shared.Return(own);
    }

    private void ReadOwn(long firstSample, Span<double> destination) =>
        destination[dirfile.Read(name, firstSample, destination)..].Fill(double.NaN);
}
