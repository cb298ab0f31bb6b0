using PolActors.Readout;
using PolActors.Readout.Instruments;
using PolActors.Storage.Instruments;

namespace PolActors.Storage.Tests.Instruments;

public sealed class FirmwareTableTests
{
    private const string Start =
        "sample_rate_hz = 50\nchannel = [{ name = 'A' }, { name = 'B' }]\n[emulator.firmware]\n";

    private const string Whole = Start + """
        mcu = "atmega2560"
        clock_hz = 8_000_000
        supply_v = 3.3
        aref_v = 2.5
        inputs = ["a3", "A1"]
        drive_pin = 4
        drive_k = -0.5
        """;

    [Fact]
    public void Every_key_survives_being_written() => Assert.Equivalent(
        new FirmwareWiring
        {
            Mcu = "atmega2560",
            ClockHz = 8_000_000,
            SupplyV = 3.3,
            ArefV = 2.5,
            Inputs = ["A3", "A1"],
            DrivePin = 4,
            DriveK = -0.5,
        },
        Parse(InstrumentFile.Format(Parse(Whole))).Emulator.Firmware,
        strict: true);

    [Theory]
    [InlineData("inputs = ['A0']", "each of the 2 channels")]
    [InlineData("inputs = ['A0', 'A0']", "a pin of its own")]
    [InlineData("drive_pin = 9", "drive_k")]
    [InlineData("drive_k = 1", "drive_pin")]
    [InlineData("clock_hz = 16", "from 100000")]
    public void Wiring_that_cannot_be_is_refused(string line, string cure) =>
        Assert.Contains(cure, Assert.Throws<InputException>(() => Parse(Start + line)).Message);

    [Fact]
    public void A_damaged_table_is_read_or_refused() => Fuzz.Text(Whole, text => Parse(text));

    private static Instrument Parse(string text) => InstrumentFile.Parse(text, "chain.toml", InstrumentUse.Emulating);
}
