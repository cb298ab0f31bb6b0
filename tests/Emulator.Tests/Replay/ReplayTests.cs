using System.Runtime.InteropServices;
using PolActors.Emulator.BuiltIn;
using PolActors.Emulator.Replay;
using PolActors.Emulator.Tests.Boards;
using PolActors.Protocols.Boards;
using PolActors.Storage.Dirfiles;
using PolActors.Storage.Runs;

namespace PolActors.Emulator.Tests.Replay;

public sealed class ReplayTests
{
    [Theory]
    [InlineData("flight")]
    [InlineData("ac-biased")]
    public void A_recorded_run_comes_back_as_the_same_files(string board)
    {
        using var folder = new TempFolder();
        Record(BoardSamples.Of(ShippedFiles.Boards.Read(board)), folder["first"], 5000);

        using (var replay = ReplayedBoard.Open(folder["first"]))
        {
            Record(replay, folder["second"], 9999);
        }

        string[] Names(string run) =>
            [.. Directory.GetFiles(folder[run]).Select(path => Path.GetFileName(path)).Order()];
        Assert.Equal(Names("first"), Names("second"));

        // These two hold the time of the recording.
        var timeless = Names("first").Except([LinkRecord.NameInRun, "format"]);
        Assert.All(timeless.Where(name => !name.Contains("_FLAG")), name =>
            Assert.Equal(File.ReadAllBytes(folder[$"first/{name}"]), File.ReadAllBytes(folder[$"second/{name}"])));
    }

    [Fact]
    public void A_foreign_run_keeps_its_bits_its_volts_and_its_slow_fields()
    {
        using var folder = new TempFolder();
        folder.Write("run/format", "A RAW FLOAT32 2\nBAD RAW UINT16 2\nTICKS RAW UINT64 2\nT RAW INT8 1\n");
        folder.Write(
            "run/instrument.toml", "sample_rate_hz = 2\n[[channel]]\nname='A'\nflags='BAD'\nvolts_per_count=9");
        ulong[] ticks = [ulong.MaxValue, (1UL << 53) + 1, 0, 1];
        File.WriteAllBytes(folder["run/A"], MemoryMarshal.AsBytes<float>([1.5f, 2, 3, 4]));
        File.WriteAllBytes(folder["run/BAD"], MemoryMarshal.AsBytes<ushort>([0, 256, 0, 0]));
        File.WriteAllBytes(folder["run/TICKS"], MemoryMarshal.AsBytes<ulong>(ticks));
        File.WriteAllBytes(folder["run/T"], [7, 8]);

        using var replay = ReplayedBoard.Open(folder["run"]);
        Record(replay, folder["copy"], 99);

        using var copy = Dirfile.Open(folder["copy"]);
        double[] Read(string name)
        {
            var values = new double[9];
            return values[..copy.Read(name, 0, values)];
        }

        Assert.Equal([1.5, 2, 3, 4], Read("A"));
        Assert.Equal(SampleType.F32, copy.RawType("A_RAW"));
        Assert.Equal([0, (double)SampleFlags.ByBoard, 0, 0], Read("A_FLAG"));
        Assert.Equal([7, 7, 8, 8], Read("T"));
        Assert.Equal(File.ReadAllBytes(folder["run/TICKS"]), File.ReadAllBytes(folder["copy/TICKS"]));
    }

    private static void Record(IBoard board, string path, int maxSamples)
    {
        using var run = new RunWriter(path, board.Description, "test");
        while (run.Link.SampleCount < maxSamples && board.NextBlock(1000) is { } block)
        {
            run.Append(block);
        }
    }
}
