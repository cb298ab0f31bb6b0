using PolActors.Readout;
using PolActors.Readout.Instruments;
using PolActors.Storage.Instruments;

namespace PolActors.Storage.Tests.Instruments;

public sealed class PlateStepTests
{
    [Theory]
    [InlineData("step_deg = 22.5", 22.5)]
    [InlineData("angle_step_deg = 22.5", 11.25)]
    public void A_step_is_of_the_plate_or_of_the_angle(string step, double plateDeg) =>
        Assert.Equal((0, plateDeg), (Plate(step).AngleDegAt(3599), Plate(step).AngleDegAt(3600)));

    [Fact]
    public void Both_at_once_are_refused() => Assert.Contains(
        "Remove one",
        Assert.Throws<InputException>(() => Plate("step_deg = 1, angle_step_deg = 2")).Message,
        StringComparison.Ordinal);

    private static PlateMotion Plate(string keys) => InstrumentFile.Parse(
        $"sample_rate_hz = 60\n[[channel]]\nname = 'A'\n[emulator]\nplate = {{ {keys} }}",
        "board.toml",
        InstrumentUse.Emulating).Emulator.Plate!;
}
