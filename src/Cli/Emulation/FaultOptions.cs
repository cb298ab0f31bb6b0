using PolActors.Emulator.BuiltIn;
using PolActors.Emulator.Faults;
using PolActors.Protocols.Boards;
using PolActors.Storage.Output;

namespace PolActors.Cli.Emulation;

/// <summary>The options that say what goes wrong on an emulated link, and where that is written down.</summary>
internal sealed class FaultOptions
{
    private readonly Option<string?> _script = NewOption<string?>(
        "--faults", "FILE", $"A fault script, or one of: {string.Join(", ", ShippedFiles.Faults.Names)}.");

    private readonly Option<string?> _injected = new("--injected")
    {
        Description = "A new file for what was injected, with the keys of a run's link.json. Written at the end.",
        HelpName = "FILE.json",
    };

    public void AddTo(Command command)
    {
        command.Add(_script);
        command.Add(_injected);
    }

    public FaultScript ReadScript(ParseResult parsed, BoardDescription board, long seed) =>
        new(parsed.GetValue(_script) is { } path ? FaultFile.Read(path, board) : [], seed);

    /// <summary>Checks the path now, and writes the file on disposal, however the board ends.</summary>
    public IDisposable? WriteOnDispose(ParseResult parsed, InjectionLog log)
    {
        if (parsed.GetValue(_injected) is not { } path)
        {
            return null;
        }

        Write(path, "", FileOptions.DeleteOnClose);
        return new LogWriter(path, log);
    }

    private static void Write(string path, string text, FileOptions options)
    {
        try
        {
            using var file = new StreamWriter(
                path,
                new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write, Options = options });
            file.Write(text);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw InputException.In(
                path, $"cannot be made ({error.Message}). Give a new name in a folder that you can write to.", error);
        }
    }

    private sealed class LogWriter(string path, InjectionLog log) : IDisposable
    {
        public void Dispose()
        {
            if (!log.IsEmpty)
            {
                Write(path, log.ToJson(), FileOptions.None);
                Disk.Real.SyncNew(path);
            }
        }
    }
}
