using PolActors.Actors.Acquisition;
using PolActors.Actors.Procedures;
using PolActors.Bench.Judging;
using PolActors.Bench.Plans;
using PolActors.Emulator.Boards;
using PolActors.Emulator.BuiltIn;
using PolActors.Mapping.Sky;
using PolActors.Protocols.Boards;
using PolActors.Protocols.Links;
using PolActors.Protocols.Procedures;
using PolActors.Readout.Instruments;

namespace PolActors.Benchmarks.Recovery;

/// <summary>How far a reading is from the truth, and the error that it stated, in its tolerance's unit.</summary>
/// <param name="Miss">NaN if the bench gave no reading.</param>
internal sealed record Recovered(Tolerance Tolerance, long Seed, string Channel, double Miss, double Error)
{
    /// <summary>Why the step could not measure the channel.</summary>
    public string? Problem { get; init; }

    public bool IsWithin => Math.Abs(Miss) <= Tolerance.Most;

    public bool IsCovered => Math.Abs(Miss) <= Error;
}

/// <param name="Unit">With "%", a miss is relative.</param>
/// <param name="Truth">Null where the channel has no such thing.</param>
internal sealed record Tolerance(string Quantity, double Most, string Unit, Func<Instrument, PsbChannel, double?> Truth);

/// <summary>Runs the shipped plan on a board with no link between them, so that the seed fixes every reading.</summary>
internal static class RecoveryTrial
{
    private const string PlanName = "characterize";
    private const int BlockSamples = 1024;

    public static IReadOnlyList<Tolerance> Tolerances { get; } =
    [
        new("gain", 0.5, "%", (_, channel) => channel.VoltsPerK),
        new("time_constant_s", 1, "%", (_, channel) => channel.Transfer.BolometerPoles[0].TimeConstantS),
        new("fast_time_constant_s", 1, "%", (_, channel) =>
            channel.Transfer.BolometerPoles.ElementAtOrDefault(1)?.TimeConstantS),
        new("highpass_hz", 3, "%", (_, channel) => channel.Transfer.Coupling?.CornerHz),
        new("net_k_per_rthz", 2, "%", (_, channel) => channel.Noise.Detector?.WhitePerRootHz),
        new("knee_hz", 15, "%", (_, channel) => channel.Noise.Detector?.KneeHz),
        new("angle_deg", 0.1, "°", (_, channel) => channel.AngleDeg),
        new("leakage", 0.005, "", (_, channel) => channel.Leakage),
        new("crosstalk_db", 1, " dB", (board, channel) => 20 * Math.Log10(Math.Abs(
            board.Emulator.Effects.OfType<Crosstalk>().Single(leak => leak.From != channel.Name).Fraction))),
    ];

    public static async Task<Recovered[]> RunAsync(long seed)
    {
        var truth = RandomBoard.Draw(seed);
        var folder = Directory.CreateTempSubdirectory("polactors-");
        try
        {
            var board = new SimulatedBoard(truth, SkyMap.FromFunction(1, _ => default), seed, hasRig: true);
            var entries = (await BenchAsync(board, folder.FullName)).Steps.SelectMany(step => step.Entries).ToList();
            return
            [
                .. from tolerance in Tolerances
                   from channel in truth.Channels
                   let real = tolerance.Truth(truth, channel)
                   where real is not null
                   let entry = entries.Find(each => each.Channel == channel.Name && each.Quantity == tolerance.Quantity)
                   let scale = tolerance.Unit == "%" ? 100 / real.Value : 1
                   let miss = (entry?.Value?.Value ?? double.NaN) - real.Value
                   select new Recovered(
                       tolerance,
                       seed,
                       channel.Name,
                       scale * (tolerance.Unit == "°" ? Math.IEEERemainder(miss, 180) : miss),
                       scale * (entry?.Value?.Error ?? double.NaN))
                   {
                       Problem = entries.Find(each => each.Channel == channel.Name && each.Value is null)?.Note,
                   },
            ];
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static async Task<BenchResult> BenchAsync(SimulatedBoard board, string folder)
    {
        AskOperator nobody = (instruction, _) => throw new InvalidOperationException($"Nobody can {instruction}");
        var plan = PlanFile.Parse(ShippedFiles.Plans.Read(PlanName), PlanName, nobody);
        var session = new Session("the emulator", new Wire(board), new SessionSettings(
            new AcquisitionSettings(folder), about => plan.For(about, isInstrumentGiven: false), plan.Outputs, nobody));
        while (!session.IsOver)
        {
            var received = new ReceivedBlock(board.Description, board.NextBlock(BlockSamples), Restarted: false);
            if (session.Add(received, TimeSpan.Zero, isSetElsewhere: true) && !session.IsOver)
            {
                await session.BeginTake()(CancellationToken.None);
                await session.SendLackingAsync(CancellationToken.None);
            }
        }

        return Judge.Session(plan, session.Finish(), folder);
    }

    private sealed class Wire(IDrivenBoard board) : IStimulusTarget
    {
        public Task SetAsync(Stimulus stimulus, CancellationToken cancellation)
        {
            board.Apply(stimulus);
            return Task.CompletedTask;
        }
    }
}
