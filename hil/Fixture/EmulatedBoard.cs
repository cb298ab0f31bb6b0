using PolActors.Emulator.Boards;
using PolActors.Emulator.BuiltIn;
using PolActors.Emulator.Faults;
using PolActors.Emulator.Links;
using PolActors.Emulator.Rpc;
using PolActors.Mapping.Sky;
using PolActors.Protocols.Hosting;
using PolActors.Protocols.Rpc;
using PolActors.Readout;

namespace PolActors.Testing;

/// <summary>A readout board on a port of its own. Its time starts with the first reader.</summary>
public sealed class EmulatedBoard : IAsyncDisposable
{
    // A suite starts many boards, and they only read the sky.
    private static readonly Lazy<SkyMap> Sky = new(() => BuiltInSky.Create());

    private readonly CancellationTokenSource _stop = new();
    private readonly InjectionLog _injected;
    private readonly Func<ValueTask> _closePort;
    private int _disposals;

    private EmulatedBoard(
        string address, InjectionLog log, Func<CancellationToken, Task> run, Func<ValueTask> closePort)
    {
        (Address, _injected, _closePort) = (address, log, closePort);
        Completion = Task.Run(() => run(_stop.Token));
    }

    /// <summary>The path of the serial port, or the URL of the gRPC server.</summary>
    public string Address { get; }

    /// <summary>Ends when the reader has taken the last frame, or on disposal.</summary>
    public Task Completion { get; }

    /// <summary>The faults injected so far, with the keys of a run's <c>link.json</c>.</summary>
    public string InjectedJson => _injected.ToJson();

    /// <summary>Returns once the port can be opened.</summary>
    /// <exception cref="ArgumentException">An option, or a file that it names, cannot be used.</exception>
    public static async Task<EmulatedBoard> StartAsync(EmulatedBoardOptions? options = null)
    {
        options ??= new EmulatedBoardOptions();
        if (!(options.Speed > 0 && options.Seconds > 0))
        {
            throw new ArgumentException("Speed and Seconds must be above 0.", nameof(options));
        }

        try
        {
            var instrument = options.Instrument is { } file
                ? BuiltInInstruments.Read(file)
                : BuiltInInstruments.B03Like;
            var board = new SimulatedBoard(instrument, Sky.Value, options.Seed, hasRig: true);
            var faults = new FaultScript(
                options.Faults is { } script ? FaultFile.Read(script, board.Description) : [], options.Seed);
            return options.UseGrpc
                ? await StartOnGrpcAsync(board, faults, options).ConfigureAwait(false)
                : StartOnPty(board, faults, options);
        }
        catch (InputException error)
        {
            // A test runs in its output folder, and seldom where its author left the file.
            var hint = error.InnerException is FileNotFoundException or DirectoryNotFoundException
                ? $" A relative path starts from {Environment.CurrentDirectory}."
                : "";
            throw new ArgumentException(error.Message + hint, nameof(options), error);
        }
    }

    /// <summary>Stops the board and removes its port.</summary>
    public async ValueTask DisposeAsync()
    {
        if (Interlocked.Increment(ref _disposals) > 1)
        {
            return;
        }

        try
        {
            await _stop.CancelAsync().ConfigureAwait(false);
            await Completion.ConfigureAwait(false);
        }
        finally
        {
            await _closePort().ConfigureAwait(false);
            _stop.Dispose();
        }
    }

    private static async Task<EmulatedBoard> StartOnGrpcAsync(
        SimulatedBoard board, FaultScript faults, EmulatedBoardOptions options)
    {
        var feed = new BoardFeed(board, options.Speed)
        {
            Faults = faults,
            FrameLimit = board.Description.SamplesIn(options.Seconds),
        };
        var settings = new ServerSettings(ListenAddress.AnyLoopbackPort);
        var server = await BoardServer.StartAsync(settings, feed).ConfigureAwait(false);
        return new EmulatedBoard(server.Url, feed.Injected, feed.RunAsync, server.DisposeAsync);
    }

    private static EmulatedBoard StartOnPty(SimulatedBoard board, FaultScript faults, EmulatedBoardOptions options)
    {
        var link = Path.Combine(Path.GetTempPath(), $"polactors-{Guid.NewGuid():N}");
        var pty = new PluggablePty(link);
        var transmitter = new Transmitter(board, pty)
        {
            Faults = faults,
            Speed = options.Speed,
            FrameLimit = board.Description.SamplesIn(options.Seconds),
        };
        return new EmulatedBoard(link, transmitter.Injected, transmitter.RunAsync, () =>
        {
            pty.Dispose();
            return ValueTask.CompletedTask;
        });
    }
}
