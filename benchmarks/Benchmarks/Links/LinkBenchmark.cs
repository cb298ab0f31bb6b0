using PolActors.Emulator.Boards;
using PolActors.Emulator.BuiltIn;

namespace PolActors.Benchmarks.Links;

/// <summary>Checks <c>emulate</c> and <c>acquire</c>, as processes, against targets. Status 1 is a miss.</summary>
internal sealed class LinkBenchmark : TrialsCommand
{
    private const int Channels = 512;
    private const double TargetSamplesPerS = 10e6;
    private const double ThreeMbaudBytesPerS = 3e6 / 10;
    private const double TargetCoreFraction = 0.05;

    private static readonly Dictionary<string, Func<Task<bool>>> Trials = new()
    {
        ["grpc"] = MeasureThroughputAsync,
        ["pty"] = MeasurePtyAsync,
        ["idle-pty"] = () => MeasureIdleAsync(overGrpc: false),
        ["idle-grpc"] = () => MeasureIdleAsync(overGrpc: true),
    };

    public LinkBenchmark()
        : base("link", "The speed and the cost of recording, over gRPC and a pseudo-terminal.", Trials)
    {
    }

    private static async Task<bool> MeasureThroughputAsync()
    {
        using var trial = new LinkTrial();
        trial.UseInstrument("sample_rate_hz = 1000.0\n" + string.Concat(Enumerable.Range(0, Channels).Select(i => $$"""
            [[channel]]
            name = "C{{i}}"
            adc = { bits = 24, range_v = 10.0 }

            """)));
        await trial.StartAsync(overGrpc: true, "max", seconds: 180);
        await trial.FinishAsync();
        var (samples, wallS) = (Channels * trial.Link.FramesReceived, trial.Clock.Elapsed.TotalSeconds);
        var isExact = await trial.IsBitExactAsync();
        Console.WriteLine($"{samples / 1e6:0.0} million samples in {wallS:0.0} s: {samples / wallS / 1e6:0.0} million "
            + $"a second, bit-exact: {isExact}");
        ShowCosts(trial);
        return isExact && samples / wallS >= TargetSamplesPerS;
    }

    // The board does not wait here, so a slow reader would lose frames.
    private static async Task<bool> MeasurePtyAsync()
    {
        const int WallS = 15;
        var board = new SimulatedBoard(BuiltInInstruments.B03Like, BuiltInSky.Create(), 1).Description;
        var speed = (int)Math.Ceiling(ThreeMbaudBytesPerS / (board.RowBytes * board.SampleRateHz));
        using var trial = new LinkTrial();
        await trial.StartAsync(overGrpc: false, $"{speed}", seconds: speed * WallS);
        await trial.FinishAsync();
        var isExact = await trial.IsBitExactAsync();
        Console.WriteLine($"{trial.Link.FramesReceived * board.RowBytes / WallS} bytes of samples a second for "
            + $"{WallS} s ({trial.Clock.Elapsed.TotalSeconds:0.0} s in all): {trial.Link.FramesLost} lost, "
            + $"bit-exact: {isExact}");
        ShowCosts(trial);
        return isExact;
    }

    private static async Task<bool> MeasureIdleAsync(bool overGrpc)
    {
        const int SettleS = 10, MeasureS = 20;
        using var trial = new LinkTrial();
        await trial.StartAsync(overGrpc, "1", seconds: SettleS + MeasureS + 1);
        await trial.Acquire.WaitForLineAsync("recording");
        await Task.Delay(TimeSpan.FromSeconds(SettleS));
        var (fromS, acquireS, emulateS) =
            (trial.Clock.Elapsed.TotalSeconds, trial.Acquire.ProcessorS, trial.Emulate.ProcessorS);
        await Task.Delay(TimeSpan.FromSeconds(MeasureS));
        var spanS = trial.Clock.Elapsed.TotalSeconds - fromS;
        var fraction = (trial.Acquire.ProcessorS - acquireS) / spanS;
        Console.WriteLine($"eight channels at 60 Hz: acquire takes {fraction:0.0%} of a core, and emulate "
            + $"{(trial.Emulate.ProcessorS - emulateS) / spanS:0.0%}");
        await trial.FinishAsync();
        return fraction < TargetCoreFraction && trial.Link.FramesLost == 0;
    }

    private static void ShowCosts(LinkTrial trial) => Console.WriteLine(
        $"acquire: {trial.Acquire.ProcessorS:0.0} s of processor, {trial.Acquire.PeakBytes >> 20} MB; "
        + $"emulate: {trial.Emulate.ProcessorS:0.0} s, {trial.Emulate.PeakBytes >> 20} MB");
}
