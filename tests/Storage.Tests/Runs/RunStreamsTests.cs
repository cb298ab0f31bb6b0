using System.Runtime.InteropServices;
using PolActors.Storage.Dirfiles;
using PolActors.Storage.Runs;

namespace PolActors.Storage.Tests.Runs;

public sealed class RunStreamsTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public RunStreamsTests()
    {
        File.WriteAllText(
            Path.Combine(_folder.Path, "format"),
            "A RAW FLOAT64 2\nA_FLAG RAW FLOAT64 1\nRA RAW FLOAT64 1\nDEC RAW FLOAT64 1\nPA RAW FLOAT64 1\n");
        File.WriteAllText(Path.Combine(_folder.Path, "instrument.toml"), """
            sample_rate_hz = 60
            pointing = { ra = "RA", dec = "DEC", angle = "PA" }
            channel = [{ name = "A", angle_deg = 0, volts_per_k = 1 }]
            """);
        Write("A", 1, 2, 3, 4, 5, 6);
        Write("A_FLAG", 0, 4, 0);
        Write("RA", 358, 2, 6);
        Write("DEC", 0, 0, 0);
        Write("PA", 0, 0, 0);
    }

    [Fact]
    public void A_slow_flag_covers_each_sample_of_its_frame_and_the_end_reads_as_missing()
    {
        using var streams = RunStreams.Open(_folder.Path);
        var volts = new double[7];

        streams.ReadVolts(0, 0, volts);

        Assert.Equal(6, streams.SampleCount);
        Assert.Equal([1, 2, double.NaN, double.NaN, 5, 6, double.NaN], volts);
    }

    [Fact]
    public void Slow_pointing_is_interpolated_the_short_way_round()
    {
        using var dirfile = Dirfile.Open(_folder.Path);
        var degrees = new double[4];

        new ResampledField(dirfile, "RA", samplesPerFrame: 2).ReadAngles(1, degrees);

        Assert.Equal([360, 2, 4, 6], degrees);
    }

    public void Dispose() => _folder.Dispose();

    private void Write(string field, params double[] values) =>
        File.WriteAllBytes(Path.Combine(_folder.Path, field), MemoryMarshal.AsBytes(values.AsSpan()));
}
