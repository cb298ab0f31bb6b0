using PolActors.Emulator.BuiltIn;

namespace PolActors.Cli.Tests.Manual;

public sealed class FirmwareGuideTests
{
    [FactNeeding(Needs.Linux, AvrTools.ArduinoBuilder, AvrTools.ArduinoCore, AvrTools.Simavr)]
    public async Task The_bench_recovers_the_analog_chain_through_real_firmware()
    {
        using var runner = new GuideRunner();
        Directory.CreateSymbolicLink(runner.Folder["PolActors"], Repository.Root);

        await runner.FollowAsync("docs/guides/firmware.md");

        var measurements = runner.Json("result/results.json")["steps"]![0]!["measurements"]!.AsArray();
        foreach (var (index, channel) in BuiltInInstruments.Read("uno").Channels.Index())
        {
            // The noise depends on when the stimuli arrive. Chance passes 4.5 errors in one of 15,000 runs of all ten.
            void AssertFound(string quantity, double truth, double maxError)
            {
                var found = measurements.Single(
                    each => (string?)each!["channel"] == channel.Name && (string?)each["quantity"] == quantity)!;
                Assert.InRange((double)found["error"]!, 0, Math.Abs(maxError));
                Assert.Equal(truth, (double)found["value"]!, 4.5 * (double)found["error"]!);
            }

            var (tauS, transfer) = (channel.Transfer.BolometerPoles[0].TimeConstantS, channel.Transfer);
            AssertFound("gain", channel.VoltsPerK, 0.005 * channel.VoltsPerK);
            AssertFound("time_constant_s", tauS, 0.01 * tauS);
            AssertFound("highpass_hz", transfer.Coupling!.CornerHz, 0.01 * transfer.Coupling.CornerHz);
            AssertFound("lowpass_hz", transfer.AntiAlias!.CutoffHz, 0.02 * transfer.AntiAlias.CutoffHz);
            AssertFound("delay_s", index * -0.11e-3, 0.2e-3);
        }

        var other = await runner.RunAsync(
            "sh", "-c", "polactors emulate --firmware build/Bench.ino.elf --pty other --faults stall");
        Assert.Contains("--faults does not apply to firmware", other.AssertExit(2).Error);
    }
}
