using PolActors.Cli.Emulation;
using PolActors.Cli.Terminal;
using PolActors.Emulator.Boards;
using PolActors.Emulator.BuiltIn;
using PolActors.Protocols.Boards;
using PolActors.Storage.Dirfiles;
using PolActors.Storage.Maps;
using PolActors.Storage.Runs;
using static System.FormattableString;

namespace PolActors.Cli.Commands;

/// <summary><c>simulate</c>: writes the run that an emulated board would send, with no link between.</summary>
internal sealed class SimulateCommand : Command
{
    private const int BlockSamples = 1024;

    private readonly BoardOptions _board = new(BuiltInInstruments.B03Like);

    private readonly Option<string> _out = new("--out")
    {
        Description = "A new folder for the run.",
        HelpName = "RUN",
        Required = true,
    };

    private readonly Option<double> _hours = new Option<double>("--hours")
    {
        Description = "The length of the run.",
        HelpName = "H",
        DefaultValueFactory = _ => 2,
    }.Positive();

    private readonly Option<string?> _noiseFrom = new("--noise-from")
    {
        Description = "A map's folder or its noise.npz. Draws the noise from those cross spectra, chunk by chunk.",
        HelpName = "MAPS",
    };

    public SimulateCommand()
        : base("simulate", "Write a run from an emulated board, without a link.")
    {
        Add(_out);
        Add(_hours);
        Add(_noiseFrom);
        _board.AddTo(this);
        SetAction((parsed, interrupt) => Task.FromResult(Run(parsed, interrupt)));
    }

    private static long CountSamples(double hours, BoardDescription board, string path)
    {
        var samples = Math.Round(hours * 3600 * board.SampleRateHz);
        if (samples < 1)
        {
            throw new InputException(Invariant(
                $"--hours {hours} is less than one sample at {board.SampleRateHz} Hz. Ask for a longer run."));
        }

        // The run adds a byte of flags for each channel, and one for the frame.
        var rowBytes = 1 + board.Columns.Sum(
            column => column.Type.StoredBytes() + (column.Role == ColumnRole.Channel ? 1 : 0));
        var (neededGb, freeGb) = (samples * rowBytes / 1e9, FreeBytes(path) / 1e9);
        return neededGb <= freeGb
            ? (long)samples
            : throw InputException.In(path, Invariant(
                $"the run needs {neededGb:0.##} GB, and {freeGb:0.##} GB are free. Lower --hours, or free some."));
    }

    // Windows knows no drive for a network path. There, a full disk shows when the run is written.
    private static double FreeBytes(string path)
    {
        var folder = new DirectoryInfo(path);
        while (!folder.Exists && folder.Parent is { } parent)
        {
            folder = parent;
        }

        return folder.FullName.StartsWith(@"\\", StringComparison.Ordinal)
            ? long.MaxValue
            : new DriveInfo(folder.FullName).AvailableFreeSpace;
    }

    private static long Record(
        SimulatedBoard board, RunWriter run, long samples, ParseResult parsed, CancellationToken interrupt)
    {
        using var progress = ProgressDisplay.Open(parsed);
        while (run.Link.SampleCount < samples && !interrupt.IsCancellationRequested)
        {
            run.Append(board.NextBlock((int)Math.Min(BlockSamples, samples - run.Link.SampleCount)));
            progress.Report("Simulating", (double)run.Link.SampleCount / samples);
        }

        run.Flush();
        return run.Link.SampleCount;
    }

    private int Run(ParseResult parsed, CancellationToken interrupt)
    {
        var path = parsed.GetRequiredValue(_out);
        DirfileWriter.RequireFree(path);
        var measured = parsed.GetValue(_noiseFrom) is { } spectra ? SpectraFileReader.Read(spectra) : null;
        var board = _board.CreateBoard(parsed, hasRig: false, measured);
        var samples = CountSamples(parsed.GetValue(_hours), board.Description, path);

        using var run = new RunWriter(path, board.Description, Name, parsed.GetValue(_board.InstrumentPath));
        var written = Record(board, run, samples, parsed, interrupt);
        parsed.InvocationConfiguration.Output.WriteLine(Invariant(
            $"{path}: {written} samples of {run.Channels.Count} channels at {board.Description.SampleRateHz} Hz"));
        interrupt.ThrowIfCancellationRequested();
        return ExitStatus.Done;
    }
}
