using System.Text.Json.Nodes;
using PolActors.Bench.Plans;
using PolActors.Bench.Procedures;
using PolActors.Emulator.Faults;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Framing;
using PolActors.Storage.Fits;
using PolActors.Storage.Instruments;
using PolActors.Storage.Maps;
using PolActors.Storage.Runs;
using static PolActors.Cli.Tests.Releases.FirstRelease;

namespace PolActors.Cli.Tests.Releases;

/// <summary>Today's code reads what the first release stored. The script <c>keep</c> says what went in.</summary>
public sealed class StoredFileTests
{
    private static readonly int[] Samples = [.. Enumerable.Range(0, 60)];

    [Fact]
    public void A_run_has_every_sample_and_flag()
    {
        using var run = StoredRun.Open(PathOf("run"));
        void AssertField(string name, Func<int, double> received, double lost)
        {
            var values = new double[Samples.Length + 1];
            Assert.Equal(Samples.Length, run.Read(name, 0, values));
            Assert.All(Samples, k => Assert.Equal(IsLost(k) ? lost : received(k), values[k], 1e-6));
        }

        AssertField("A_RAW", k => (7 * k) - 100, 0);
        AssertField("A", k => (3.5 * k) - 50, 0);
        AssertField("A_FLAG", _ => 0, 1);
        AssertField("B_RAW", Sine, double.NaN);
        AssertField("B", Sine, double.NaN);
        AssertField("B_FLAG_RAW", k => k == 5 ? 1 : 0, 1);
        AssertField("B_FLAG", k => k == 5 ? 2 : 0, 1);
        AssertField("T", k => k, 0);
        AssertField("FRAME_LOST", _ => 0, 1);
        Assert.Equal(9, run.FieldNames.Count);
    }

    [Fact]
    public void A_run_has_its_link_record_and_its_notes()
    {
        var link = LinkRecord.Read(PathOf("run"))!;
        var note = Assert.Single(RunNotes.Read(PathOf("run")));

        Assert.Equal((54, 6, 0, 0), (link.FramesReceived, link.FramesLost, link.BytesDiscarded, link.Reconnects));
        Assert.Equal((new Gap(30, 6), 48), (link.Gaps.Single(), link.Resets.Single()));
        Assert.Equal(("port", "REPLAY", 60), (link.Source, link.SerialNumber, link.SampleRateHz));
        Assert.StartsWith("PolActors 0.1.0", link.Software, StringComparison.Ordinal);
        Assert.Equal((60, "lamp at 5 µW"), (note.Sample, note.Text));
        Assert.InRange(link.StartedUtc, new DateTime(2026, 1, 1), note.Utc!.Value);
        AssertKeysRemain("run/link.json", link.ToJson());
    }

    [Fact]
    public void The_serial_bytes_give_every_frame_and_the_restart()
    {
        var heard = new PacketDecoder("serial.bin").Decode(File.ReadAllBytes(PathOf("serial.bin")));

        var board = heard.Blocks[0].Board;
        var frames = heard.Blocks.SelectMany(each => FrameCodec.Encode(board, each.Block).Chunk(board.RowBytes));
        var numbers = heard.Blocks.SelectMany(each => Enumerable.Range((int)each.Block.FirstSample, each.Block.Count));
        int[] sent = [.. Samples.Where(k => !IsLost(k))];
        Assert.Equal(("REPLAY", 60, 0), (board.SerialNumber, board.SampleRateHz, heard.BytesDiscarded));
        Assert.Equal(TextOf("run", "instrument.toml"), board.InstrumentToml);
        Assert.Equal(
            ["A I16 Channel", "B F32 Channel", "B_FLAG U8 Flags", "T U8 Other"],
            board.Columns.Select(column => $"{column.Name} {column.Type} {column.Role}"));
        Assert.Equal(sent.Select(k => k % 48), numbers);
        Assert.Equal(0, Assert.Single(heard.Blocks, each => each.Restarted).Block.FirstSample);
        Assert.All(sent.Zip(frames), each =>
        {
            var (k, frame) = each;
            Assert.Equal<int>([(7 * k) - 100, k == 5 ? 1 : 0, k], [BitConverter.ToInt16(frame), frame[6], frame[7]]);
            Assert.Equal(Sine(k), BitConverter.ToSingle(frame, 2), 1e-6);
        });
    }

    [Fact]
    public void An_instrument_file_has_every_value()
    {
        var instrument = InstrumentFile.Read(PathOf("instrument.toml"), InstrumentUse.Mapping);

        var first = instrument.Channels[0];
        Assert.Equal((62.5, "V1", 0.4, 42), (instrument.SampleRateHz, first.Field, first.AngleDeg, first.VoltsPerK));
        Assert.Equal(8.0 / (1 << 23), first.VoltsPerCount);
        AssertLinesRemain(
            "instrument-as-read.txt",
            InstrumentFile.Format(instrument).Split('\n', StringSplitOptions.RemoveEmptyEntries)
                .Where(line => !line.StartsWith("version", StringComparison.Ordinal)));
    }

    [Fact]
    public void A_plan_has_every_step_limit_and_output()
    {
        var plan = PlanFile.Parse(TextOf("plan.toml"), "plan.toml", (_, _) => Task.CompletedTask);

        Assert.Equal("every kind", plan.Name);
        Assert.Equal(["LAMP", "POLARIZER_DEG"], plan.Outputs.Keys.Order());
        Assert.Equal(
            ["transfer", "capped", "pair", "rate", "crosstalk", "linearity", "load_curve", "polarizer"],
            plan.Steps.Select(step => step.Name));
        Limit[] limits =
        [
            new("time_constant_s", 0.03, 0.1) { Margin = 0.005 }, new("knee_hz", null, 0.1), new("knee_hz", null, 0.3),
        ];
        Assert.Equal(limits, plan.Steps.SelectMany(step => step.Limits).Select(each => each with { Channels = null }));
        var (capped, survey) = (plan.Steps[1], InstrumentFile.Read(PathOf("survey.toml"), InstrumentUse.Recording));
        var take = Assert.Single(capped.Step.Takes(capped.DeviceIn(survey)));
        Assert.Equal((3 * 4, 50 * 4), (take.SettleSamples, take.Samples));
        Assert.Equal("Cap the horn.", capped.Prompt);
        Assert.Equal(new Setting("LAMP", 1.5), Assert.Single(capped.Settings));
    }

    [Fact]
    public void A_fault_script_has_every_fault()
    {
        BoardColumn[] columns = [new("A", SampleType.I16, default), new("B", SampleType.I16, default)];
        Fault[] expected =
        [
            new(FaultKind.Drop) { AtS = 1, LengthS = 0.5 },
            new(FaultKind.Repeat) { AtS = 2, IntervalS = 2, UntilS = 20 },
            new(FaultKind.Cut) { IntervalS = 60, IsRandom = true },
            new(FaultKind.Corrupt) { AtS = 4 },
            new(FaultKind.Banner) { Text = "hello" },
            new(FaultKind.Stall) { AtS = 6, LengthS = 3 },
            new(FaultKind.Unplug) { AtS = 7, LengthS = 1 },
            new(FaultKind.Reset) { AtS = 8, Text = "boot" },
            new(FaultKind.Drift) { DriftPpm = -150, LengthS = 9 },
            new(FaultKind.Dead) { AtS = 10, Column = 1, Value = 5, LengthS = 11 },
        ];

        Assert.Equal(expected, FaultFile.Read(PathOf("faults.toml"), new("", 60, columns, "")));
    }

    [Fact]
    public async Task A_bench_is_judged_again_and_compared_with_itself()
    {
        using var folder = new TempFolder();
        var (kept, plan) = (PathOf("bench"), PathOf("bench", "plan.toml"));

        (await Tool.RunAsync("bench", plan, "--from", kept, "--compare", kept, "--out", folder.Path)).AssertExit();

        var results = File.ReadAllText(folder["results.json"]);
        var rms = JsonNode.Parse(results)!["steps"]![0]!["measurements"]!.AsArray()
            .Single(each => (string?)each!["quantity"] == "rms_v")!;
        Assert.Equal(1, (double)rms["value"]!, 0.15);
        Assert.Equal(0, (double)rms["drift"]!, 0.02);
        AssertKeysRemain("bench/results.json", results);
    }

    /// <summary>The known values are those that healpy and numpy read from the files.</summary>
    [Fact]
    public void A_map_and_its_spectra_have_every_value()
    {
        var known = JsonNode.Parse(TextOf("map", "as-read-by-python.json"))!;
        IEnumerable<float> Known(string name) => known[name]!.AsArray().Select(value => (float)value!);

        var sky = SkyFile.Read(PathOf("map", "map.fits")).Pixels.ToArray();
        var noise = SpectraFileReader.Read(PathOf("map"));

        Assert.Equal(Known("iqu_iau"), sky.SelectMany(pixel => new[] { pixel.I, pixel.Q, pixel.U }));
        Assert.Equal((4, "A B"), (noise.SampleRateHz, string.Join(' ', noise.StreamNames)));
        var chunk = Assert.Single(noise.Chunks);
        var autos = chunk.Groups.SelectMany(group => group.Channels.Select((_, k) => group.Spectra.Auto(k))).ToArray();
        Assert.Equal(3600, chunk.SampleCount);
        Assert.Equal(Known("frequency_hz"), autos[0].FrequencyHz.Select(hz => (float)hz));
        Assert.Equal(Known("autos"), autos.SelectMany(auto => auto.Psd).Select(psd => (float)psd));
    }

    private static bool IsLost(int sample) => sample is >= 30 and < 36;

    private static double Sine(int sample) => Math.Sin(2 * Math.PI * sample / 12);
}
