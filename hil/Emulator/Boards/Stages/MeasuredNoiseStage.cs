using PolActors.Mapping.Results;
using PolActors.Numerics;
using PolActors.Numerics.Fourier;
using PolActors.Readout.Noise;

namespace PolActors.Emulator.Boards.Stages;

/// <summary>Adds noise realizations of a real run's cross spectra, cycling through its chunks.</summary>
internal sealed class MeasuredNoiseStage : IStage
{
    private const int MinSamples = 256, MaxSamples = 1 << 21;

    private readonly MeasuredNoise _noise;
    private readonly double _rateHz;
    private readonly long _seed;
    private readonly (int Stream, int Sign)[][] _mixes;
    private readonly int _fadeSamples;
    private NoiseSegment? _previous;
    private NoiseSegment _current;

    public MeasuredNoiseStage(MeasuredNoise noise, Instrument instrument, long seed)
    {
        (_noise, _rateHz, _seed) = (noise, instrument.SampleRateHz, seed);
        _mixes = [.. instrument.Channels.Select(channel => noise.MixOf(channel, instrument))];
        _fadeSamples = noise.Chunks.Min(LengthOf) / 16;
        _current = Draw(number: 0, start: 0);
    }

    public void Apply(SignalBlock block)
    {
        for (var i = 0; i < block.Count; i++)
        {
            var sample = block.FirstSample + i;
            if (sample >= _current.End)
            {
                (_previous, _current) = (_current, Draw(_current.Number + 1, _current.End));
            }

            // A step between realizations would leak to all frequencies, so they are cross-faded at equal power.
            var isFading = _previous is not null && sample - _current.Start < _fadeSamples;
            var (rise, fall) = isFading ? double.SinCosPi((sample - _current.Start + 0.5) / _fadeSamples / 2) : (1, 0);
            for (var channel = 0; channel < _mixes.Length; channel++)
            {
                foreach (var (stream, sign) in _mixes[channel])
                {
                    var fading = isFading ? fall * _previous!.At(stream, sample) : 0;
                    block.Values(channel)[i] += sign * (rise * _current.At(stream, sample) + fading);
                }
            }
        }
    }

    private int LengthOf(MeasuredChunk chunk) =>
        (int)Math.Clamp(Math.Round(chunk.SampleCount * _rateHz / _noise.SampleRateHz), MinSamples, MaxSamples);

    private NoiseSegment Draw(int number, long start)
    {
        var chunk = number % _noise.Chunks.Count;
        var length = LengthOf(_noise.Chunks[chunk]);
        var fourier = RealFourier.Holding(length + _fadeSamples);
        var (streams, scratch) = (new float[_noise.StreamNames.Length][], new float[fourier.Length]);
        foreach (var (members, spectra, _) in _noise.GroupsOfAll(chunk))
        {
            Array.ForEach(members, stream => streams[stream] = new float[fourier.Length]);
            var random = new SeededRandom(_seed, (long)RandomSource.Measured, number, members[0]);
            NoiseRealization.DrawModes(
                spectra, _rateHz, fourier.Length, random, k => ModeRange.In(streams[members[k]], fourier.SlotCount));
            Array.ForEach(members, stream => NoiseRealization.ToSamples(streams[stream], fourier, scratch));
        }

        return new NoiseSegment(number, start, start + length, streams);
    }

    private sealed record NoiseSegment(int Number, long Start, long End, float[][] Streams)
    {
        /// <summary>Mirrored about the start, for the samples before 0 in which the filters settle.</summary>
        public float At(int stream, long sample) =>
            Streams[stream][Math.Min(Math.Abs(sample - Start), Streams[stream].Length - 1)];
    }
}
