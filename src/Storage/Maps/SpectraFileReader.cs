using System.Numerics;
using PolActors.Mapping.Results;
using PolActors.Readout.Noise;
using PolActors.Storage.Numpy;
using PolActors.Storage.Text;

namespace PolActors.Storage.Maps;

/// <summary>Reads a <see cref="SpectraFile"/>, as <c>map</c> wrote it or as numpy saved it again.</summary>
internal sealed class SpectraFileReader
{
    /// <summary>The bound is 1. The margin, a convention, is for rounding to single precision.</summary>
    private const double MaxCorrelation = 1.001;

    private readonly string[] _names;
    private readonly int[] _samples, _modes, _groups;
    private readonly double[] _frequencyHz;
    private readonly float[] _parts;
    private readonly int _bins, _columns;

    private SpectraFileReader(NpzReader file)
    {
        (_names, _samples) = (file.Strings("streams"), file.Numbers<int>("samples", [NpzReader.Any]));
        _frequencyHz = file.Numbers<double>("frequency_hz", [_samples.Length, NpzReader.Any]);
        (_bins, _columns) = (_frequencyHz.Length / _samples.Length, Math.Min(_names.Length, SpectraFile.MaxColumns));
        _modes = file.Numbers<int>("modes", [_samples.Length, _bins]);
        _groups = file.Numbers<int>("group", [_samples.Length, _names.Length]);
        _parts = file.Numbers<float>("spectra", [_samples.Length, _bins, _names.Length, _columns], isComplex: true);
    }

    /// <param name="path">The file, or the map's folder that holds it.</param>
    public static MeasuredNoise Read(string path)
    {
        path = Directory.Exists(path) ? Path.Combine(path, SpectraFile.Name) : path;
        using var stream = InputFile.OpenSeekable(path);
        try
        {
            using var file = new NpzReader(stream);
            var format = StoredFormat.MapSpectra;
            if (format.ProblemWith(file.Numbers<int>(format.Key, [])[0]) is { } problem)
            {
                throw InputException.In(path, problem);
            }

            var rateHz = file.Numbers<double>("sample_rate_hz", [])[0];
            Require(double.IsFinite(rateHz) && rateHz > 0, "its sample rate is not a positive number");
            var reader = new SpectraFileReader(file);
            MeasuredChunk[] chunks = [.. Enumerable.Range(0, reader._samples.Length).Select(reader.ChunkAt)];
            Require(chunks.Any(chunk => chunk.Groups.Count > 0), "no stream has a spectrum");
            return new MeasuredNoise(path, rateHz, reader._names, chunks);
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            throw InputException.In(
                path,
                $"cannot be read as noise spectra: {error.Message.TrimEnd('.')}. Give the {SpectraFile.Name} that "
                    + "map wrote, or its folder.",
                error);
        }
    }

    private static void Require(bool condition, string problem)
    {
        if (!condition)
        {
            throw new InvalidDataException(problem);
        }
    }

    private MeasuredChunk ChunkAt(int chunk)
    {
        Require(_samples[chunk] > 0, $"chunk {chunk} has no samples");
        var groups = Enumerable.Range(0, _names.Length).GroupBy(stream => _groups[chunk * _names.Length + stream]);
        return new(
            _samples[chunk], [.. groups.Where(group => group.Key >= 0).Select(group => GroupOf(chunk, [.. group]))]);
    }

    private NoiseGroup GroupOf(int chunk, int[] members)
    {
        int[] modes = [.. _modes.AsSpan(chunk * _bins, _bins).TrimEnd(0)];
        double[] hz = [.. _frequencyHz.AsSpan(chunk * _bins, modes.Length)];
        Require(members.Length <= _columns, $"chunk {chunk} has a group of over {_columns} streams");
        Require(
            hz is [> 0, .., < double.PositiveInfinity] && hz.Zip(hz[1..]).All(step => step.First < step.Second)
                && modes.All(count => count is > 0 and < 1 << 24),
            $"chunk {chunk} needs two bins or more, with modes and with rising frequencies");
        var spectra = new CrossSpectra(members.Length, hz, modes);
        for (var i = 0; i < members.Length; i++)
        {
            // The diagonal is read first, for the Cauchy–Schwarz bound |Pᵢⱼ| ≤ √(Pᵢᵢ Pⱼⱼ).
            for (var j = i; j >= 0; j--)
            {
                var first = SpectraFile.Offset(members, i, j, _names.Length);
                for (var bin = 0; bin < hz.Length; bin++)
                {
                    var offset = first + 2 * (chunk * _bins + bin) * _names.Length * _columns;
                    var value = spectra[bin, i, j] = new Complex(_parts[offset], _parts[offset + 1]);
                    var bound = Math.Sqrt(spectra[bin, i, i].Real) * Math.Sqrt(spectra[bin, j, j].Real);
                    if (!(value.Magnitude <= MaxCorrelation * bound && double.IsFinite(bound)))
                    {
                        throw new InvalidDataException($"spectra[{chunk}, {bin}] is no covariance of "
                            + $"{_names[members[i]]} and {_names[members[j]]}");
                    }
                }
            }
        }

        return new NoiseGroup(members, spectra, Shared: null);
    }
}
