using System.Runtime.InteropServices;
using PolActors.Mapping.Streams;
using PolActors.Numerics;
using PolActors.Protocols.Boards;
using PolActors.Readout;
using PolActors.Readout.Bias;
using PolActors.Readout.Transfer;
using PolActors.Storage.Dirfiles;
using PolActors.Storage.Dirfiles.Fields;
using PolActors.Storage.Inputs;
using PolActors.Storage.Instruments;
using PolActors.Storage.Output;
using PolActors.Storage.Runs;
using PolActors.Storage.Tests.Dirfiles;

namespace PolActors.Storage.Tests.Runs;

/// <summary>A is a carrier of 2 V that lags by 0.4 rad, B is one of 1 V, and RA is the time in seconds.</summary>
public sealed class AcBiasedRunTests : IDisposable
{
    private const string Top = "sample_rate_hz = 2000\n[pointing]\nra = 'RA'\ndec = 'DEC'\n";
    private const string A = "[[channel]]\nname = 'A'\nvolts_per_count = 1e-3\nvolts_per_k = 1\n";
    private const string LockInOfA = "demodulate = { reference = 'BIAS', rate_hz = 50 }\n";
    private const string B = "[[channel]]\nname = 'B'\ndemodulate = { frequency_hz = 211, rate_hz = 60 }\n";

    private static readonly BoardColumn[] Columns =
    [
        new("A", SampleType.I16, ColumnRole.Channel),
        new("B", SampleType.F32, ColumnRole.Channel),
        new("BIAS", SampleType.F32, ColumnRole.Channel),
        new("RA", SampleType.F64, ColumnRole.Other),
        new("DEC", SampleType.F64, ColumnRole.Other),
    ];

    private readonly TempFolder _folder = new();

    private string Run => _folder["run"];

    public void Dispose() => _folder.Dispose();

    [FactNeeding(Needs.PyGetData, Needs.CheckDirfile)]
    public async Task GetData_reads_each_stream_at_its_own_rate_and_as_we_do()
    {
        using (var run = Create(Top + A + LockInOfA + B))
        {
            Append(run, 9000);
            run.AppendLost(3);
            Append(run, 10_997);
        }

        (await ChildProcess.RunAsync("checkdirfile", Run)).AssertExit();
        var fields = await GetData.ReadAsync(Run);
        Assert.Equal((500, 600, 20_000), (fields["A_Q"].Length, fields["B"].Length, fields["A_RAW"].Length));
        Assert.Equal((2, 1), (Math.Round(fields["A"][100], 3), Math.Round(fields["B"][100], 3)));
        Assert.Equal([0, 1, 0], fields["A_FLAG"][224..227]);
        Assert.Equal(10, 10 * (fields["UNIX_TIME"][10] - fields["UNIX_TIME"][0]), 1e-4);
        using var input = Input.Open(Run);
        foreach (var name in (string[])["A", "A_Q", "A_FLAG", "A_RAW", "A_CARRIER", "B", "B_FLAG"])
        {
            var ours = new double[input.Field(name).SampleCount];
            input.Read(input.Field(name), 0, ours);
            Assert.Equal(fields[name], ours);
            Assert.Equal(ours.Length / 10.0, input.RateHz(input.Field(name)));
        }

        Assert.Equal(["A", "B"], input.Signals.Select(field => field.Name));
        Assert.Empty(input.Warnings);
    }

    [Fact]
    public void A_growing_run_gives_only_what_will_not_change_and_all_of_it_at_the_end()
    {
        using var run = Create(Top + A + LockInOfA + "[[channel]]\nname = 'BIAS'\n");
        using var growing = GrowingRun.Open(Run);
        var (signal, seen) = (growing.Channels[0], new List<double>());
        void Follow()
        {
            var fresh = new double[signal.CountIn(growing.SampleCount) - seen.Count];
            signal.Read(seen.Count, fresh);
            seen.AddRange(fresh);
        }

        for (var step = 0; step < 20; step++)
        {
            run.AppendLost(step == 9 ? 5 : 0);
            Append(run, 503);
            Assert.True(signal.CountIn(1 << 18) > 0);
            Follow();
        }

        Assert.InRange(seen.Count, 200, 235);
        run.Dispose();
        Follow();

        using var input = Input.Open(Run);
        Assert.Equal(input.ReadAllMasked(input.Field("A")), seen);
        Assert.Equal((10_065, 251, 50), (growing.SampleCount, seen.Count, signal.RateHz));
        Assert.Equal(10_065, input.Field("A_RAW").SampleCount);
        Assert.Equal(["A", "B"], growing.Channels.Select(each => each.Name));
        Assert.Equal(["RA", "DEC", "A_Q", "A_CARRIER", "BIAS"], growing.Fields.Select(each => each.Name));
        var lost = new double[seen.Count];
        growing.LossesOf(signal)(0, lost);
        Assert.Equal([113], lost.Index().Where(each => each.Item != 0).Select(each => each.Index));
    }

    [Fact]
    public void The_samples_that_a_live_map_takes_do_not_change_as_the_run_grows()
    {
        using var run = Create(Top + A + LockInOfA);
        Append(run, 10_001);
        using var early = RunStreams.Open(Run, files: FileUse.OpenedForEachRead);
        var (then, now) = (new double[early.WholeSampleCount], new double[early.WholeSampleCount]);
        early.ReadVolts(0, 0, then);
        Append(run, 10_000);
        using var late = RunStreams.Open(Run, files: FileUse.OpenedForEachRead);
        late.ReadVolts(0, 0, now);

        Assert.InRange(then.Length, 200, 235);
        Assert.Equal(now, then);
    }

    [Fact]
    public void A_demodulated_field_that_cannot_be_written_costs_no_sample_of_the_board()
    {
        using (var run = Create(Top + A + LockInOfA))
        {
            Append(run, 400);
            File.Delete(Path.Combine(Run, "A_Q"));
            Append(run, 9600);

            var error = Assert.Throws<InputException>(run.Dispose);
            Assert.Contains("carriers are safe", error.Message, StringComparison.Ordinal);
            File.WriteAllBytes(Path.Combine(Run, "A_Q"), []);
        }

        Assert.Equal(10_000, LinkRecord.Read(Run)!.FramesReceived);
        Assert.Equal(10_000 * sizeof(short), new FileInfo(Path.Combine(Run, "A_RAW")).Length);
        Assert.Equal(250, new FileInfo(Path.Combine(Run, "A_FLAG")).Length);
    }

    [Fact]
    public void A_lock_in_that_throws_stores_flagged_samples_so_that_the_frames_still_count()
    {
        var layout = new RunLayout(new("7", 2000, Columns, Top + A + LockInOfA), "file");
        var channel = InstrumentFile.Parse(layout.InstrumentToml, "file", InstrumentUse.Recording).Channels[0];
        var failing = new DemodulatedChannel(channel, (_, _) => throw new InvalidOperationException(), null, null);
        var fields = new DirfileWriter(Run, layout.Fields).WriterOfLagging(layout.Fields);
        var writer = new DemodulatedWriter(fields, [failing], layout.Fields.SamplesPerFrame, Disk.Real);

        writer.CatchUp(4000);
        writer.Finish(8000);

        Assert.Equal(Enumerable.Repeat(LockInSample.Unlocked, 200), File.ReadAllBytes(Path.Combine(Run, "A_FLAG")));
    }

    [Theory]
    [InlineData(LockInOfA)]
    [InlineData("")]
    public void Another_instrument_demodulates_an_old_run_afresh_for_a_map(string recordedWith)
    {
        using (var run = Create(Top + A + recordedWith))
        {
            Append(run, 20_000);
        }

        var lockIn = "demodulate = { reference = 'BIAS', rate_hz = 60, phase_deg = 0 }\n[[channel]]\nname = 'BIAS'";
        using var streams = RunStreams.Open(Run, _folder.Write("other.toml", Top + A + lockIn));
        var (volts, degrees) = (new double[1], new double[1]);
        streams.ReadVolts(0, 301, volts);
        streams.ReadAngles(PointingAngle.RightAscension, 301, degrees);

        Assert.Equal((60, 600), (streams.Instrument.SampleRateHz, streams.SampleCount));
        Assert.Single(streams.Instrument.Channels);
        Assert.Equal(2 * Math.Cos(0.4), volts[0], 1e-3);
        Assert.Equal(301 / 60.0, degrees[0], 1e-9);
        Assert.Equal(300, streams.SampleAt(10_000));
        Assert.Contains("up to 23°", Assert.Single(streams.Warnings()), StringComparison.Ordinal);
    }

    [Fact]
    public void A_missing_reference_and_a_map_that_ignores_the_bias_are_refused()
    {
        var misnamed = LockInOfA.Replace("BIAS", "MON", StringComparison.Ordinal);
        var missing = Assert.Throws<InputException>(() => Create(Top + A + misnamed));
        Create(Top + A + LockInOfA).Dispose();
        var ignored = Assert.Throws<InputException>(() => RunStreams.Open(Run, _folder.Write("other.toml", Top + A)));

        Assert.Contains("MON, which is the reference of channel A", missing.Message, StringComparison.Ordinal);
        Assert.Contains("Copy its demodulate key", ignored.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_time_constant_is_fitted_without_bias_from_a_foreign_carrier(bool isTable)
    {
        // A pole of 4 ms, far faster than the stream, under a square wave with harmonics across the filter's edge.
        const double TimeConstantS = 0.004;
        var (random, level, rows) = (new SeededRandom(3), 0.0, new List<double[]>());
        for (var n = 0; n < 40_000; n++)
        {
            var drive = n * 0.00037 % 1 < 0.5 ? 0.1 : -0.1;
            var carrier = (2 + 5 * level) * Math.Sin(Theta(n) - 1) + 3e-4 * random.NextGaussian();
            rows.Add([carrier, Math.Sin(Theta(n)), drive]);
            level = drive + (level - drive) * Math.Exp(-1 / (2000 * TimeConstantS));
        }

        string[] names = ["A", "BIAS", "DRIVE"];
        var lines = rows.Select((row, n) => FormattableString.Invariant($"{n / 2000.0},{row[0]},{row[1]},{row[2]}\n"));
        var table = _folder.Write("table.csv", $"time_s,A,BIAS,DRIVE\n{string.Concat(lines)}");
        _folder.Write("run/format", string.Concat(names.Select(name => $"{name} RAW FLOAT64 1\n")));
        foreach (var (column, name) in names.Index())
        {
            double[] values = [.. rows.Select(row => row[column])];
            File.WriteAllBytes(Path.Combine(Run, name), MemoryMarshal.AsBytes<double>(values));
        }

        var instrument = InstrumentFile.Parse($"sample_rate_hz = 2000\n{A}{LockInOfA}", "f", InstrumentUse.Recording);
        using var input = Input.Open(isTable ? table : Run, fields: ["A", "A_Q"], instrument: instrument);
        var (output, recorded) = (input.Field("A"), input.ReadAllMasked(input.Field("DRIVE")));
        var drives = Decimator.For(output.Demodulation!.Ratio).Resample(recorded, 0, 0, (int)output.SampleCount);

        var fit = DrivenRecord.Fit(drives, input.ReadAllMasked(output), input.RateHz(output));

        Assert.Null(fit.Warning);
        Assert.Equal(5, fit.Gain.Value, 0.005);
        Assert.Equal(1, fit.TimeConstantsS[0].Value / TimeConstantS, 0.01);
    }

    private static double Theta(long sample) => Math.Tau * 211.02 * sample / 2000;

    private static void Append(RunWriter run, int count)
    {
        var block = new SampleBlock(Columns, run.Link.SampleCount, count);
        Func<long, double>[] columns =
        [
            n => Math.Round(2000 * Math.Sin(Theta(n) - 0.4)), n => Math.Cos(Theta(n)), n => Math.Sin(Theta(n)),
            n => n / 2000.0, _ => 0,
        ];
        foreach (var (index, value) in columns.Index())
        {
            block.Write(index, [.. Enumerable.Range(0, count).Select(i => value(block.FirstSample + i))]);
        }

        run.Append(block);
        run.Flush();
    }

    private RunWriter Create(string instrumentToml) => new(Run, new("7", 2000, Columns, instrumentToml), "port");
}
