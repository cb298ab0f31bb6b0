using System.Collections.Concurrent;
using Akka.TestKit.Xunit2;
using PolActors.Actors.Acquisition;
using PolActors.Actors.Bench;
using PolActors.Bench.Procedures;
using PolActors.Storage.Runs;

namespace PolActors.Actors.Tests.Bench;

/// <summary>Each plan has a brief step, and then one that sets the board's bias, a fan and a lamp.</summary>
public sealed class RigResetTests : TestKit
{
    private readonly TempFolder _folder = new();
    private readonly ConcurrentQueue<string> _notices = [];
    private readonly Supply _lamp = new();
    private Supply _fan = new();
    private BiasedBoard _board = new();

    private bool IsBiased => _board.Bias == 2;

    [Fact]
    public async Task A_failure_of_the_bench_resets_the_rig_and_keeps_the_runs()
    {
        void Progress(string step, double fraction) =>
            _ = step == "driven" && fraction is > 0 and < 1 ? throw new InvalidOperationException("a bug") : 0;

        await Assert.ThrowsAsync<InvalidOperationException>(() => RunAsync(progress: Progress));

        AssertResetAndKept();
        using var run = StoredRun.Open(SessionRecord.RunPath(_folder["out"], 1, "kind"));
        var bias = new double[1_000_000];
        Assert.Equal(2, bias[run.Read("BIAS", 0, bias) - 1]);
    }

    [Fact]
    public async Task A_failure_of_the_link_resets_the_rig()
    {
        _board.BeforeRead = () => IsBiased ? throw new InvalidOperationException("a bug") : true;

        await Assert.ThrowsAsync<InvalidOperationException>(() => RunAsync());

        AssertResetAndKept();
        Assert.Contains(_notices, notice => notice.Contains("set BIAS back to 0.25 by hand", StringComparison.Ordinal));
    }

    [Fact]
    public async Task A_board_that_falls_silent_is_reset_all_the_same()
    {
        var isSilent = false;
        _board.BeforeRead = () => !(isSilent |= IsBiased);

        // Under load the bench may give up sooner, and then has nothing to put back.
        Assert.NotNull((await RunAsync(giveUpAfter: TimeSpan.FromSeconds(1))).Loss);

        Assert.Equal((0.25, 0), (_board.Bias, _lamp.Value));
    }

    [Fact]
    public async Task Cancelling_undoes_a_stimulus_that_has_yet_to_show_and_waits_for_no_operator()
    {
        using var interrupt = new CancellationTokenSource();
        (_board, _fan) = (new BiasedBoard { ShowsBias = false }, new Supply { NeedsOperator = true });
        _board.BeforeRead = () => !IsBiased || interrupt.CancelAsync() is not null;

        Assert.True((await RunAsync(cancellation: interrupt.Token)).IsCutShort);

        AssertResetAndKept();
        Assert.Contains(_notices, notice => notice.Contains("set FAN back to 0 by hand", StringComparison.Ordinal));
    }

    [Fact]
    public async Task An_instrument_that_is_not_put_back_is_named_and_holds_up_no_other()
    {
        _fan = new Supply { RefusesRest = true };

        var record = await RunAsync(samples: 20);

        Assert.Equal((0.25, 0, "it is stuck."), (_board.Bias, _lamp.Value, record.Steps[1].Problem));
        Assert.Contains("warning: set FAN back to 0 by hand: it is stuck.", _notices);
    }

    protected override void AfterAll()
    {
        base.AfterAll();
        _folder.Dispose();
    }

    private void AssertResetAndKept()
    {
        Assert.Equal((0.25, 0), (_board.Bias, _lamp.Value));
        Assert.Equal("brief", Assert.Single(SessionRecord.Read(_folder["out"]).Steps).Name);
    }

    private Task<SessionRecord> RunAsync(
        long samples = 1 << 24,
        Action<string, double>? progress = null,
        TimeSpan? giveUpAfter = null,
        CancellationToken cancellation = default)
    {
        Procedure[] plan =
        [
            new("brief", "kind", [new([], 0, 5)]),
            new("driven", "kind", [new([new("BIAS", 2), new("FAN", 1), new("LAMP", 3)], 0, samples)]),
        ];
        var recording = new AcquisitionSettings(_folder["out"])
        {
            FlushInterval = TimeSpan.FromMilliseconds(10),
            GiveUpAfter = giveUpAfter ?? ChildProcess.Timeout,
        };
        var outputs = new Dictionary<string, IExternalOutput> { ["FAN"] = _fan, ["LAMP"] = _lamp };
        var settings = new SessionSettings(recording, _ => plan, outputs, (_, _) => Task.CompletedTask)
        {
            Notice = _notices.Enqueue,
            Progress = progress ?? ((_, _) => { }),
        };
        return BenchRunner.RunAsync(Sys, _board, settings, cancellation)
            .WaitAsync(ChildProcess.Timeout, CancellationToken.None);
    }

    private sealed class Supply : IExternalOutput
    {
        public double? Rest => 0;

        public bool NeedsOperator { get; init; }

        public bool RefusesRest { get; init; }

        public double Value { get; private set; }

        public Task SetAsync(double value, CancellationToken cancellation)
        {
            Value = RefusesRest && value == Rest ? throw new IOException("it is stuck.") : value;
            return Task.CompletedTask;
        }
    }
}
