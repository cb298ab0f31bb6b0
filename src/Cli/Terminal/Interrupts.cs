using System.Diagnostics;
using System.Runtime.InteropServices;

namespace PolActors.Cli.Terminal;

/// <summary>
/// Turns Ctrl-C, SIGTERM and a closed terminal into a cancellation. The command has as long as it needs to finish
/// cleanly; asking again ends the process at once.
/// </summary>
internal sealed class Interrupts : IDisposable
{
    /// <summary>SIGXFSZ, on Linux and macOS.</summary>
    private const PosixSignal FileTooLarge = (PosixSignal)25;

    /// <summary>Wrappers such as <c>timeout</c> deliver one request twice.</summary>
    private static readonly TimeSpan DebounceInterval = TimeSpan.FromSeconds(1);

    private readonly CancellationTokenSource _requested = new();
    private readonly Stopwatch _sinceFirst = new();
    private readonly PosixSignalRegistration[] _registrations;

    public Interrupts()
    {
        PosixSignal[] signals = [PosixSignal.SIGINT, PosixSignal.SIGTERM, PosixSignal.SIGHUP];
        _registrations = Array.ConvertAll(signals, signal => PosixSignalRegistration.Create(signal, OnSignal));
        if (!OperatingSystem.IsWindows())
        {
            // A write past `ulimit -f` should fail as it does on a full disk, and not kill the process.
            _registrations =
                [.. _registrations, PosixSignalRegistration.Create(FileTooLarge, context => context.Cancel = true)];
        }
    }

    public CancellationToken Token => _requested.Token;

    public void Dispose()
    {
        Array.ForEach(_registrations, registration => registration.Dispose());
        _requested.Dispose();
    }

    private void OnSignal(PosixSignalContext context)
    {
        context.Cancel = _sinceFirst.Elapsed < DebounceInterval;
        _sinceFirst.Start();
        _ = _requested.CancelAsync();
    }
}
