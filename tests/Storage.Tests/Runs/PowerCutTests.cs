using PolActors.Protocols.Boards;
using PolActors.Readout;
using PolActors.Storage.Dirfiles;
using PolActors.Storage.Inputs;
using PolActors.Storage.Instruments;
using PolActors.Storage.Runs;
using PolActors.Storage.Tests.Dirfiles;
using PolActors.Storage.Tests.Output;

namespace PolActors.Storage.Tests.Runs;

/// <summary>Sample k is k + 1 in every column, so no sound sample is zero.</summary>
public sealed class PowerCutTests
{
    private const string Toml = "sample_rate_hz = 2000.0\n[[channel]]\nname = \"A\"\n";

    private static readonly BoardDescription Board = new(
        "7", 2000, [new("A", SampleType.I16, ColumnRole.Channel), new("T", SampleType.I32, ColumnRole.Other)], Toml);

    [TheoryNeeding(Needs.PyGetData)]
    [InlineData(true)]
    [InlineData(false)]
    public async Task No_reader_takes_an_unsynced_sample_for_good(bool isReal)
    {
        await using var volume = await Volume.CreateAsync(isReal);
        using var writer = Create(volume);
        Append(writer, 100);
        writer.Sync();
        var hold = volume.HoldSyncs();
        Append(writer, 900);
        writer.Flush();

        var run = Path.Combine(await volume.CutPowerAsync(), "run");
        hold.SetResult();

        // The fault itself: the file has its length, and zeros.
        Assert.Equal(new byte[1800], (await File.ReadAllBytesAsync(Path.Combine(run, "A_RAW")))[200..]);
        const string Warning = "its last 900 samples had not reached the disk";
        Assert.Equal(100, LinkRecord.Read(run)!.SampleCount);
        Assert.Equal(Ramp(100), (await GetData.ReadAsync(run))["A"]);
        Assert.Equal(100, RunNotes.Add(run, "the lights went out").Sample);

        using var input = Input.Open(run);
        Assert.Equal(Ramp(100), input.ReadAllMasked(input.Field("T")));
        Assert.Contains(Warning, Assert.Single(input.Warnings), StringComparison.Ordinal);

        using var streams = RunStreams.Open(run, InstrumentFile.Parse(Toml, "toml", InstrumentUse.Recording));
        Assert.Equal(100, streams.SampleCount);
        Assert.Contains(Warning, Assert.Single(streams.Warnings()), StringComparison.Ordinal);

        using var growing = GrowingRun.Open(run);
        var volts = new double[101];
        growing.Channels[0].Read(0, volts);
        Assert.Equal([.. Ramp(100), double.NaN], volts);
        Assert.Equal(100, growing.SampleCount);
        Assert.Contains(Warning, growing.TailWarning, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(true, 1)]
    [InlineData(true, 50)]
    [InlineData(false, 1)]
    public async Task A_run_reaches_the_disk_unasked(bool isReal, int channels)
    {
        await using var volume = await Volume.CreateAsync(isReal);
        var more = Enumerable.Range(1, channels - 1).Select(k => Board.Columns[0] with { Name = $"B{k}" });
        using var writer = Create(volume, Board with { Columns = [.. Board.Columns, .. more] });
        Append(writer, 300, channels + 1);
        writer.Flush();

        using var patience = new CancellationTokenSource(ChildProcess.Timeout);
        while (LinkRecord.Read(Path.Combine(volume.Root, "run"))!.SampleCount < 300)
        {
            await Task.Delay(20, patience.Token);
        }

        using var input = Input.Open(Path.Combine(await volume.CutPowerAsync(), "run"));
        var volts = input.Fields.Where(field => input.StoredType(field) is null).ToList();
        Assert.All(volts, field => Assert.Equal(Ramp(300), input.ReadAllMasked(field)));
        Assert.Equal(channels, volts.Count);
        Assert.Empty(input.Warnings);
    }

    [Fact]
    public async Task A_cut_at_any_step_of_a_sync_leaves_true_samples_and_all_that_were_counted()
    {
        await using var volume = new SimulatedVolume();
        List<(string Run, long Counted)> cuts = [];
        using (var writer = Create(volume))
        {
            writer.Sync();
            for (var (round, counted) = (0, 0L); round < 3; round++, counted = writer.Link.SampleCount)
            {
                var (hold, before) = (volume.HoldSyncs(), counted);
                volume.BeforeSync = _ => cuts.Add((Path.Combine(volume.CutPower(), "run"), before));
                Append(writer, 7);
                writer.AppendLost(3);
                writer.Flush();
                hold.SetResult();
                writer.Sync();
            }
        }

        Assert.True(cuts.Count > 20);
        Assert.All(cuts, cut =>
        {
            using var input = Input.Open(cut.Run);
            var lost = input.ReadAllMasked(input.Field(RunLayout.LostField));
            Assert.InRange(lost.Length, cut.Counted, cut.Counted + 10);
            Assert.Equal(lost.Select((_, k) => k % 10 < 7 ? 0.0 : 1), lost);
            Assert.Equal(lost.Select((_, k) => k % 10 < 7 ? k + 1 : double.NaN), input.ReadAllMasked(input.Field("A")));

            // As other programs read it, by the reference field alone.
            using var plain = Dirfile.Open(cut.Run);
            var flags = new double[plain.FrameCount];
            plain.Read("A_FLAG", 0, flags);
            Assert.Equal(flags.Select((_, k) => k % 10 < 7 ? 0.0 : 1), flags);
            Assert.True(flags.Length >= cut.Counted);
        });
    }

    [Fact]
    public async Task Stored_demodulated_fields_are_counted_only_once_they_are_synced()
    {
        await using var volume = new SimulatedVolume();
        var board = Board with { InstrumentToml = Toml + "demodulate = { frequency_hz = 200.0, rate_hz = 50.0 }\n" };
        var cuts = new List<string>();
        using (var writer = Create(volume, board))
        {
            writer.Sync();
            volume.BeforeSync = _ => cuts.Add(Path.Combine(volume.CutPower(), "run"));
            Append(writer, 800);
        }

        double[] Stored(string run)
        {
            using var plain = Dirfile.Open(run);
            var values = new double[plain.FrameCount];
            plain.Read("A", 0, values);
            return values;
        }

        var whole = Stored(Path.Combine(volume.Root, "run"));
        Assert.Equal(20, whole.Length);
        Assert.DoesNotContain(0, whole);
        Assert.All(cuts.Select(Stored), values => Assert.Equal(whole[..values.Length], values));
    }

    [Fact]
    public async Task While_a_sync_hangs_the_run_grows_and_a_kill_would_lose_nothing_that_was_flushed()
    {
        await using var volume = new SimulatedVolume();
        var (hold, run) = (volume.HoldSyncs(), Path.Combine(volume.Root, "run"));
        using var writer = Create(volume);
        using var live = GrowingRun.Open(run);
        for (var flush = 1; flush <= 20; flush++)
        {
            Append(writer, 50);
            writer.Flush();
            Assert.Equal(50 * flush, live.SampleCount);
        }

        using (var input = Input.Open(run))
        {
            Assert.Equal(Ramp(1000), input.ReadAllMasked(input.Field("A")));
            Assert.Empty(input.Warnings);
        }

        Assert.Equal(0, LinkRecord.Read(run)!.SampleCount);
        hold.SetResult();
        writer.Dispose();
        Assert.Equal((1000, 1000), (live.SampleCount, LinkRecord.Read(run)!.SampleCount));
        Assert.Empty(Directory.GetFiles(run, "unsynced*"));
    }

    [Fact]
    public async Task A_sync_that_fails_ends_the_run_and_is_never_counted()
    {
        await using var volume = new SimulatedVolume();
        using var writer = Create(volume);
        Append(writer, 100);
        writer.Sync();
        await volume.BreakAsync();
        Append(writer, 100);

        var error = await Assert.ThrowsAsync<InputException>(async () =>
        {
            using var patience = new CancellationTokenSource(ChildProcess.Timeout);
            for (; ; await Task.Delay(20, patience.Token))
            {
                writer.Flush();
            }
        });

        Assert.Contains("Input/output error). Its first 100 samples are safe", error.Message, StringComparison.Ordinal);
        Assert.Equal(100, LinkRecord.Read(Path.Combine(volume.Root, "run"))!.SampleCount);
    }

    [Fact]
    public async Task Whatever_is_damaged_in_the_tail_or_its_log_no_false_sample_is_read()
    {
        await using var volume = new SimulatedVolume();
        using var writer = Create(volume);
        Append(writer, 10);
        writer.Sync();
        var (hold, run) = (volume.HoldSyncs(), Path.Combine(volume.Root, "run"));
        for (var flush = 0; flush < 3; flush++)
        {
            Append(writer, 10);
            writer.Flush();
        }

        foreach (var (name, synced) in new[] { ("A_RAW", 20), ("A_FLAG", 10), ("T", 40), (UnsyncedTail.LogName, 0) })
        {
            var whole = await File.ReadAllBytesAsync(Path.Combine(run, name));
            for (var at = synced; at < whole.Length; at++)
            {
                byte[][] damages = [whole[..at], [.. whole[..at], (byte)~whole[at], .. whole[(at + 1)..]], whole];
                foreach (var damaged in damages)
                {
                    await File.WriteAllBytesAsync(Path.Combine(run, name), damaged);
                    using var input = Input.Open(run);
                    var length = (int)input.Field(RunLayout.LostField).SampleCount;
                    Assert.InRange(length, damaged == whole ? 40 : 10, 40);
                    Assert.All(
                        ["A", "T"], field => Assert.Equal(Ramp(length), input.ReadAllMasked(input.Field(field))));
                    Assert.Equal(length < 40, input.Warnings.Count > 0);
                }
            }
        }

        hold.SetResult();
    }

    private static RunWriter Create(Volume volume, BoardDescription? board = null) =>
        new(Path.Combine(volume.Root, "run"), board ?? Board, "port", disk: volume);

    private static double[] Ramp(int count) => [.. Enumerable.Range(1, count).Select(value => (double)value)];

    private static void Append(RunWriter writer, int count, int columns = 2)
    {
        var first = (int)writer.Link.SampleCount;
        var block = new SampleBlock([.. Board.Columns, .. Enumerable.Repeat(Board.Columns[0], columns - 2)], 0, count);
        for (var column = 0; column < columns; column++)
        {
            block.Write(column, Ramp(first + count).AsSpan(first));
        }

        writer.Append(block);
    }
}
