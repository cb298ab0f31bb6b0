using Microsoft.Extensions.Logging.Abstractions;
using PolActors.Actors;
using PolActors.Actors.Acquisition;
using PolActors.Benchmarks.Emulating;
using PolActors.Emulator.Boards;
using PolActors.Emulator.BuiltIn;
using PolActors.Emulator.Faults;
using PolActors.Mapping.Sky;
using PolActors.Storage.Instruments;

namespace PolActors.Cli.Tests.Emulation;

public sealed class FaultInjectionTests
{
    [FactNeeding(Needs.Linux)]
    public async Task The_link_record_of_a_run_with_every_fault_equals_what_was_injected()
    {
        using var folder = new TempFolder();
        using var system = ActorSystems.Create(NullLoggerFactory.Instance);
        var pair = InstrumentFile.Parse(ShippedFiles.Boards.Read("pair"), "pair", InstrumentUse.Emulating);
        var board = new SimulatedBoard(pair, SkyMap.FromFunction(1, _ => default), seed: 1);
        var faults = new FaultScript(FaultFile.Read("everything", board.Description), Seed: 3);
        var settings = new AcquisitionSettings(folder["run"]) { Samples = 60 * 1200 };

        var (injected, differences) =
            await FaultInjectionRun.RunAsync(system, board, faults, settings, new()).WaitAsync(ChildProcess.Timeout);

        Assert.Empty(differences);
        Assert.Equal(
            Enum.GetValues<FaultKind>().Except([FaultKind.Reorder]).Select(Fault.WordFor).Order(),
            injected["faults"]!.AsArray().Select(fault => (string)fault!["kind"]!).Distinct().Order());
    }
}
