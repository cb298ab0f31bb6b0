using PolActors.Readout;
using PolActors.Readout.Instruments;
using PolActors.Storage.Instruments;

namespace PolActors.Storage.Tests.Instruments;

public sealed class HousekeepingTablesTests
{
    private const string Text = """
        sample_rate_hz = 60
        [[channel]]
        name = "A"
        [[field]]
        name = "T_STAGE"
        unit = "K"
        [[alarm]]
        field = "T_STAGE"
        max = 0.31
        for_s = 10
        [[alarm]]
        channel = "A"
        quantity = "net_k_per_rthz"
        min = 1e-4
        """;

    [Fact]
    public void Fields_and_alarms_are_read_and_written_back()
    {
        var instrument = Parse(InstrumentFile.Format(Parse(Text)));

        Assert.Equal([new("T_STAGE", "K")], instrument.Fields);
        Assert.Equal(
            [new("T_STAGE", null, null, 0.31, 10), new("A", ChannelQuantity.NetKPerRthz, 1e-4, null, 0)],
            instrument.Alarms);
    }

    [Theory]
    [InlineData("name = \"T_STAGE\"", "name = \"A\"", ":5", "is a [[channel]] too")]
    [InlineData("max = 0.31", "", ":7", "no limit")]
    [InlineData("for_s = 10", "min = 1", ":10", "min is above max")]
    [InlineData("for_s = 10", "for_s = -1", ":10", "0 or more")]
    [InlineData("for_s = 10", "channel = \"A\"", ":7", "either a field")]
    [InlineData("quantity = \"net_k_per_rthz\"", "", ":11", "quantity is missing")]
    [InlineData("net_k_per_rthz", "net", ":13", "Did you mean \"net_k_per_rthz\"?")]
    public void A_mistake_is_named_with_its_line(string right, string wrong, string line, string phrase)
    {
        var message =
            Assert.Throws<InputException>(() => Parse(Text.Replace(right, wrong, StringComparison.Ordinal))).Message;

        Assert.StartsWith($"board.toml{line}: ", message, StringComparison.Ordinal);
        Assert.Contains(phrase, message, StringComparison.Ordinal);
    }

    private static Instrument Parse(string text) => InstrumentFile.Parse(text, "board.toml", InstrumentUse.Recording);
}
