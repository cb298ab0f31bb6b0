using System.Runtime.InteropServices;
using Microsoft.Extensions.Logging.Abstractions;
using PolActors.Actors.Acquisition;
using PolActors.Emulator.BuiltIn;
using PolActors.Emulator.Firmware;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Framing;
using PolActors.Protocols.Serial;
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
        using var system = ActorSystems.Create(NullLoggerFactory.Instance);
        await using var board = await EmulatedBoard.StartAsync(new() { Firmware = await ExampleAsync("Minimal") });
        var source = new SerialSource(board.Address, SerialSource.DefaultBaud, new PacketDecoder("board"));

        await AcquisitionRunner.RecordAsync(system, source, new(folder["run"]) { Samples = 25 }, new(), default)
            .WaitAsync(ChildProcess.Timeout);

        var counts = MemoryMarshal.Cast<byte, ushort>(File.ReadAllBytes(folder["run/A0_RAW"])).ToArray();
        Assert.Equal(25, counts.Length);
        Assert.All(counts, count => Assert.InRange(count, 500, 524));
        Assert.Throws<NotSupportedException>(() => board.Inject(BoardFault.Cut()));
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

    private Task<string> ExampleAsync(string name) =>
        AvrTools.BuildSketchAsync(Path.Combine(Repository.Root, "hil", "c", "examples", name, $"{name}.ino"), builds);
}
