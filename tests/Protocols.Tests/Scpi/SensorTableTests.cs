using System.IO.Ports;
using PolActors.Protocols.Scpi;
using PolActors.Readout;
using PolActors.Readout.Instruments;
using PolActors.Storage.Instruments;

namespace PolActors.Protocols.Tests.Scpi;

public sealed class SensorTableTests
{
    private const string Text = """
        sample_rate_hz = 60
        channel = [{ name = "A" }]
        field = [{ name = "P", unit = "mbar" }]

        [[sensor]]
        name = "T_STAGE"
        port = "/dev/ttyUSB1"
        baud = 115200
        data_bits = 7
        parity = "odd"
        dtr = false
        line_ending = "crlf"
        echo = false
        boot_s = 0
        query = "KRDG? 0"
        item = 2
        every_s = 300
        timeout_s = 5
        unit = "K"

        [[sensor]]
        name = "P"
        port = "tcp://127.0.0.1:7777"
        query = "PR1"
        """;

    [Fact]
    public void Every_key_is_read_and_written_back()
    {
        var line = new InstrumentPortSettings("/dev/ttyUSB1")
        {
            Serial = new(115_200) { DataBits = 7, Parity = Parity.Odd, Dtr = false },
            LineEnding = LineEnding.CrLf,
            MayEcho = false,
            BootS = 0,
        };
        Sensor[] expected =
        [
            new("T_STAGE", "K", line, "KRDG? 0") { Item = 2, EveryS = 300, TimeoutS = 5 },
            new("P", "mbar", new InstrumentPortSettings("tcp://127.0.0.1:7777"), "PR1"),
        ];

        Assert.Equal(expected, Parse(Text).Sensors);
        Assert.Equal(expected, Parse(InstrumentFile.Format(Parse(Text))).Sensors);
    }

    [Theory]
    [InlineData("\"T_STAGE\"", "\"a\"", "another channel or sensor")]
    [InlineData("\"T_STAGE\"", "\"P\"", "another channel or sensor")]
    [InlineData("\"T_STAGE\"", "\"../T\"", "cannot name a field")]
    [InlineData(":7777", "", "tcp://HOST:PORT")]
    [InlineData("PR1", "PR1\\r", "line_ending")]
    [InlineData("PR1", " ", "query is empty")]
    [InlineData("every_s = 300", "every_s = 0", "every_s")]
    public void A_mistake_is_named(string good, string bad, string phrase) => Assert.Contains(
        phrase,
        Assert.Throws<InputException>(() => Parse(Text.Replace(good, bad, StringComparison.Ordinal))).Message,
        StringComparison.Ordinal);

    [Fact]
    public void A_damaged_file_is_read_or_refused() => Fuzz.Text(Text, text => InstrumentFile.Format(Parse(text)));

    private static Instrument Parse(string text) => InstrumentFile.Parse(text, "test", InstrumentUse.Recording);
}
