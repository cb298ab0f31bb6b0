using PolActors.Emulator.Boards;
using PolActors.Emulator.BuiltIn;
using PolActors.Emulator.Faults;
using PolActors.Emulator.Firmware;
using PolActors.Emulator.Links;
using PolActors.Emulator.Rpc;
using PolActors.Mapping.Sky;
using PolActors.Protocols.Hosting;
using PolActors.Protocols.Rpc;
using PolActors.Readout;

namespace PolActors.Testing;

/// <summary>A readout board on a port of its own. Its time starts with the first reader.</summary>
/// <remarks>Any thread may steer it, and no call waits for the reader.</remarks>
public sealed class EmulatedBoard : IAsyncDisposable
{
    // A suite starts many boards, and they only read the sky.
    private static readonly Lazy<SkyMap> Sky = new(() => BuiltInSky.Create());

    private readonly CancellationTokenSource _stop = new();
    private readonly InjectionLog _injected;
    private readonly Func<ValueTask> _closePort;
    private readonly Steering? _steering;
    private int _disposals;

    private EmulatedBoard(
        string address,
        InjectionLog log,
        Steering? steering,
        Func<CancellationToken, Task> run,
        Func<ValueTask> closePort)
    {
        (Address, _injected, _steering, _closePort) = (address, log, steering, closePort);
        Completion = Task.Run(() => run(_stop.Token));
    }

    /// <summary>The path of the serial port, or the URL of the gRPC server.</summary>
    public string Address { get; }

    /// <summary>Ends when the reader has taken the last frame, or on disposal.</summary>
    /// <remarks>It fails with an <see cref="IOException"/> if firmware crashes or halts.</remarks>
    public Task Completion { get; }

    /// <summary>The faults injected so far, with the keys of a run's <c>link.json</c>.</summary>
    public string InjectedJson => _injected.ToJson();

    /// <summary>The names of the board's columns: its channels, flags, pointing and outputs.</summary>
    public IReadOnlyList<string> Columns => [.. Steering.Board.Columns.Select(column => column.Name)];

    /// <summary>The frames that the board has made, lost ones included. It is ahead of the reader.</summary>
    public long SampleCount => Steering.Controls.Samples.Count;

    private Steering Steering => _steering ?? throw new NotSupportedException(
        "Only the firmware knows its frames and outputs. Talk to it through its serial port.");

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
            if (options.Firmware is { } firmware)
            {
                return StartFirmware(firmware, options);
            }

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

    /// <summary>
    /// Starts a fault at the next packet that the board makes, or just after a fault that is under way. The reader
    /// first gets what was already made. <see cref="InjectedJson"/> then gives the fault's sample.
    /// </summary>
    /// <exception cref="ArgumentException">The fault names a column that the board lacks.</exception>
    /// <exception cref="InvalidOperationException">The board has made its last frame.</exception>
    /// <exception cref="NotSupportedException">The link is gRPC, which cannot carry this kind.</exception>
    public void Inject(BoardFault fault)
    {
        ArgumentNullException.ThrowIfNull(fault);
        ObjectDisposedException.ThrowIf(_disposals > 0, this);
        Steering.Inject(fault.For(Steering.Board));
    }

    /// <summary>
    /// Sets an output of the test rig, such as <c>DRIVE_AMPLITUDE</c>, as soon as the board can, whatever the link's
    /// format. The output's own column shows the sample at which it changed.
    /// </summary>
    /// <exception cref="ArgumentException">The column is no output, or cannot take the value.</exception>
    /// <exception cref="InvalidOperationException">The board has made its last frame.</exception>
    public void SetOutput(string column, double value)
    {
        ObjectDisposedException.ThrowIf(_disposals > 0, this);
        Steering.SetOutput(column, value);
    }

    /// <summary>
    /// What a column held before the link could lose or damage it; for a channel, in counts. The latest 64 MiB of
    /// frames are kept, even after disposal.
    /// </summary>
    /// <param name="column">One of <see cref="Columns"/>.</param>
    /// <param name="firstSample">From the board's first frame. Lost frames count, and a reset changes nothing.</param>
    /// <param name="count">The number of samples, which must end by <see cref="SampleCount"/>.</param>
    /// <exception cref="ArgumentException">There is no such column, or those samples are not held.</exception>
    public double[] GetTrueSamples(string column, long firstSample, int count) =>
        Steering.Controls.Samples.Read(ColumnNames.IndexOf(Steering.Board, column), firstSample, count);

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
        var steering = new Steering(board.Description, options);
        var feed = new BoardFeed(board, options.Speed)
        {
            Faults = faults,
            Controls = steering.Controls,
            FrameLimit = steering.FrameLimit,
        };
        var settings = new ServerSettings(ListenAddress.AnyLoopbackPort);
        var server = await BoardServer.StartAsync(settings, feed).ConfigureAwait(false);
        return new EmulatedBoard(server.Url, feed.Injected, steering, feed.RunAsync, server.DisposeAsync);
    }

    private static EmulatedBoard StartFirmware(string path, EmulatedBoardOptions options)
    {
        if (options.UseGrpc || options.Faults is not null)
        {
            throw new InputException("Firmware needs Linux, and goes with neither UseGrpc nor Faults.");
        }

        var instrument = BuiltInInstruments.Read(options.Instrument ?? BuiltInInstruments.Uno);
        var board = new FirmwareBoard(AvrImage.Read(path), instrument, options.Seed);
        try
        {
            var pty = PseudoTerminal.Create(NewLinkPath());
            var player = new FirmwarePlayer(board, pty) { Speed = options.Speed, Seconds = options.Seconds };
            return new EmulatedBoard(pty.LinkPath, new InjectionLog(), steering: null, player.RunAsync, () =>
            {
                pty.Dispose();
                board.Dispose();
                return ValueTask.CompletedTask;
            });
        }
        catch
        {
            board.Dispose();
            throw;
        }
    }

    private static string NewLinkPath() => Path.Combine(Path.GetTempPath(), $"polactors-{Guid.NewGuid():N}");

    private static EmulatedBoard StartOnPty(SimulatedBoard board, FaultScript faults, EmulatedBoardOptions options)
    {
        var link = NewLinkPath();
        var pty = new PluggablePty(link);
        var steering = new Steering(board.Description, options);
        var transmitter = new Transmitter(board, pty)
        {
            Faults = faults,
            Speed = options.Speed,
            Controls = steering.Controls,
            FrameLimit = steering.FrameLimit,
        };
        return new EmulatedBoard(link, transmitter.Injected, steering, transmitter.RunAsync, () =>
        {
            pty.Dispose();
            return ValueTask.CompletedTask;
        });
    }
}
