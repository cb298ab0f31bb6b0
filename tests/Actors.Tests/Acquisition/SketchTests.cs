using System.Text.Json.Nodes;
using Microsoft.Extensions.Logging.Abstractions;
using PolActors.Actors.Acquisition;
using PolActors.Emulator.BuiltIn;
using PolActors.Emulator.Firmware;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Codecs;
using PolActors.Protocols.Framing;
using PolActors.Protocols.Links;
using PolActors.Protocols.Serial;
using PolActors.Storage.Dirfiles;
using PolActors.Testing;

namespace PolActors.Actors.Tests.Acquisition;

/// <summary>Sketches that Arduino's own tools build, under simavr.</summary>
public sealed class SketchTests(TempFolder builds) : IClassFixture<TempFolder>
{
    private const string Builder = AvrTools.ArduinoBuilder, Core = AvrTools.ArduinoCore, Simavr = AvrTools.Simavr;

    [FactNeeding(Needs.Linux, Builder, Core, Simavr)]
    public async Task The_minimal_example_is_recorded_from_the_fixture_with_no_settings()
    {
        using var folder = new TempFolder();
        await using var board = await EmulatedBoard.StartAsync(new() { Firmware = await ExampleAsync("Minimal") });

        await RecordAsync(board, new PacketDecoder("board"), new(folder["run"]) { Samples = 25 });

        Assert.All(Read(folder["run"], "A0_RAW", 25), count => Assert.InRange(count, 500, 524));
        Assert.Throws<NotSupportedException>(() => board.Inject(BoardFault.Cut()));
    }

    [FactNeeding(Needs.Linux, Builder, Core, Simavr)]
    public async Task A_printing_sketch_is_recorded_by_its_own_clock_with_its_pause_as_a_gap()
    {
        const int Samples = 70;
        using var folder = new TempFolder();
        var sketch = Path.Combine(Repository.Root, "tests", "Actors.Tests", "Acquisition", "Printing");
        var (run, instrument) = (folder["run"], Path.Combine(sketch, "printing.toml"));
        var elf = await AvrTools.BuildSketchAsync(Path.Combine(sketch, "Printing.ino"), builds);
        await using var board = await EmulatedBoard.StartAsync(new() { Firmware = elf, Instrument = instrument });

        await RecordAsync(
            board,
            LinkCodecs.Decoder(BuiltInInstruments.Read(instrument), "board"),
            new(run) { Samples = Samples, Instrument = (instrument, File.ReadAllText(instrument)) });

        Assert.Equal("[[40,10]]", JsonNode.Parse(File.ReadAllText(folder["run/link.json"]))!["gaps"]!.ToJsonString());
        Assert.Contains("Photodiode logger v1.2", File.ReadAllText(folder["run/messages.txt"]));
        var (ms, a0, a1) = (Read(run, "MS", Samples), Read(run, "A0", Samples), Read(run, "A1", Samples));
        var flags = Read(run, "A0_FLAG", Samples);
        Assert.All(Enumerable.Range(0, Samples), k => Assert.Equal(k is >= 40 and < 50, flags[k] != 0));
        Assert.All(Enumerable.Range(0, Samples).Where(k => flags[k] == 0), k =>
        {
            // The conversion is up to 2.5 ms after the time that is printed, which is 11 mV, and a step is 5 mV.
            Assert.Equal(3.5 + Math.Cos(Math.Tau * 0.7 * ms[k] / 1000), a0[k], 0.014);
            Assert.Equal(1.25, a1[k]);
        });
    }

    [FactNeeding(Builder, Core, Simavr)]
    public async Task The_bench_example_starts_each_wave_at_the_sample_that_was_asked_for()
    {
        const int Wave = 0, Amplitude = 1, Frequency = 2, Drive = 5, Period = 25, First = 50;
        const double AmplitudeK = 0.05, StepK = 0.125 / 1024;
        var image = AvrImage.Read(await ExampleAsync("Bench"));
        using var board = new FirmwareBoard(image, BuiltInInstruments.Read("uno"), seed: 1);
        var (decoder, drive) = (new PacketDecoder("board"), new List<double>());
        void Set(int column, long sample, double value) => decoder.SetAsync(new(column, sample, value), default);
        void RunTo(int sample)
        {
            while (drive.Count < sample)
            {
                board.Receive(decoder.TakeRequest());
                foreach (var (_, block, _) in decoder.Decode(board.Run(0.004)).Blocks)
                {
                    var values = new double[block.Count];
                    block.Read(Drive, values);
                    Assert.Equal(drive.Count, block.FirstSample);
                    drive.AddRange(values);
                }
            }
        }

        (DriveWave Wave, Func<double, double> At)[] waves =
        [
            (DriveWave.Constant, _ => 1), (DriveWave.Square, turns => turns < 0.5 ? 1 : -1),
            (DriveWave.Sine, turns => double.SinPi(2 * turns)),
            (DriveWave.Triangle, turns => Math.Asin(double.SinPi(2 * turns)) * 2 / Math.PI), (DriveWave.Off, _ => 0),
        ];
        RunTo(1);
        Set(Amplitude, 0, AmplitudeK);
        Set(Amplitude, 0, 1);
        Set(Frequency, 0, 125.0 / Period);
        foreach (var (index, (wave, at)) in waves.Index())
        {
            var start = First * (index + 1);
            Set(Wave, start, (int)wave);
            RunTo(start + Period);
            Assert.All(Enumerable.Range(0, Period), k =>
                Assert.Equal(AmplitudeK * at((double)k / Period), drive[start + k], 0.51 * StepK));
        }

        Assert.All(drive[..First], kelvin => Assert.Equal(0, kelvin));
    }

    private static async Task RecordAsync(EmulatedBoard board, IStreamDecoder decoder, AcquisitionSettings settings)
    {
        using var system = ActorSystems.Create(NullLoggerFactory.Instance);
        var source = new SerialSource(board.Address, SerialSource.DefaultBaud, decoder);
        await AcquisitionRunner.RecordAsync(system, source, settings, new(), default).WaitAsync(ChildProcess.Timeout);
    }

    private static double[] Read(string path, string field, int count)
    {
        using var run = Dirfile.Open(path);
        var values = new double[count];
        run.Read(field, 0, values);
        return values;
    }

    private Task<string> ExampleAsync(string name) =>
        AvrTools.BuildSketchAsync(Path.Combine(Repository.Root, "hil", "c", "examples", name, $"{name}.ino"), builds);
}
