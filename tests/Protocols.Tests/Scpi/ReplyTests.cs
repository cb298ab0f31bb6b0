using System.Globalization;
using System.Text;
using CsCheck;
using PolActors.Protocols.Scpi;
using PolActors.Readout;

namespace PolActors.Protocols.Tests.Scpi;

public sealed class ReplyTests
{
    [Theory]
    [InlineData("+4.2100E+00", 4.21)]
    [InlineData("+004.210", 4.21)]
    [InlineData("-4", -4)]
    [InlineData("-   4.21 g", -4.21, null, "g")]
    [InlineData(".5", 0.5)]
    [InlineData("4.21 K", 4.21)]
    [InlineData("4.21K", 4.21)]
    [InlineData("4.21 K OK", 4.21)]
    [InlineData("4.21,OK", 4.21)]
    [InlineData("21.5 °C", 21.5)]
    [InlineData("21.5 deg C", 21.5)]
    [InlineData("T=4.21", 4.21)]
    [InlineData("T1 = 4.21 K", 4.21)]
    [InlineData("Channel 2: 4.21", 4.21)]
    [InlineData("Temperature (K): 4.21", 4.21)]
    [InlineData("CH1 4.21", 4.21)]
    [InlineData("R+004.21", 4.21)]
    [InlineData("STAT:DEV:MB1.T1:TEMP:SIG:TEMP:4.2100K", 4.21)]
    [InlineData("{\"T\": 4.21, \"H\": 40}", 4.21)]
    [InlineData("+4.21E+00,+7.70E+01", 4.21)]
    [InlineData("+4.21E+00VDC,+1234.567SECS,+00001RDNG#", 4.21)]
    [InlineData("250 mK", 0.25)]
    [InlineData("0,1.2E-3", 1.2e-3, 2)]
    [InlineData("4.21 77.0\t300", 300, 3)]
    [InlineData("T=4.21 H=40 %", 40, 2)]
    [InlineData("A 4.21 B 77", 77, 2)]
    [InlineData("9.9e37;4.21", 4.21, 2)]
    [InlineData("4.21 K", 4210, null, "mK")]
    [InlineData("12.5 mVDC", 0.0125, null, "V")]
    [InlineData("3 mbar", 3, null, "mbar")]
    public void A_reading_is_found_as_meters_print_it(
        string reply, double value, int? item = null, string unit = "K") =>
        Assert.Equal(value, MeterReply.Parse(reply, item, unit), 1e-12);

    [Theory]
    [InlineData("4.21 C", "K", "C")]
    [InlineData("4.21 MOHM", "Ohm", "MOHM")]
    [InlineData("4.21 OHM", "Ohm", null)]
    [InlineData("4.21 mVDC", "V", null)]
    [InlineData("4.21", "K", null)]
    public void A_unit_that_is_not_the_stated_one_is_noticed(string reply, string unit, string? other) =>
        Assert.Equal(other, MeterReply.OtherUnit(reply, item: null, unit));

    [Theory]
    [InlineData("+9.90000000E+37", "overload")]
    [InlineData("-9.9e37", "overload")]
    [InlineData("9.91E37", "overload")]
    [InlineData("1e999", "overload")]
    [InlineData("4,21", "item")]
    [InlineData("0,1.2E-3", "item")]
    [InlineData("4.21,77.0", "no item 3", 3)]
    [InlineData("-113,\"Undefined header\"", "no reading")]
    [InlineData("0  No Error", "no reading")]
    [InlineData("ERR 5", "no reading")]
    [InlineData("E01", "no reading")]
    [InlineData("T=nan", "no reading")]
    [InlineData("OVERLOAD", "no reading")]
    [InlineData("Thermometer v1.2 ready", "no reading")]
    [InlineData("LSCI,MODEL336,1234567/1234567,1.0", "no reading")]
    [InlineData("4.2\u001A\u001A", "no reading")]
    [InlineData("4.2\uFFFD", "no reading")]
    [InlineData("4.21E", "no reading")]
    [InlineData("4.21E+", "no reading")]
    [InlineData("4.214.22", "no reading")]
    [InlineData("12:30:05", "no reading")]
    [InlineData("0x1F", "no reading")]
    [InlineData("<0.001", "no reading")]
    [InlineData("", "no reading")]
    public void What_is_no_reading_is_refused(string reply, string phrase, int? item = null) => Assert.Contains(
        phrase,
        Assert.Throws<FormatException>(() => MeterReply.Parse(reply, item, "K")).Message,
        StringComparison.Ordinal);

    [Fact]
    public void Any_item_of_any_list_is_read_exactly() => Gen.Select(
        Gen.Double[-1e30, 1e30].Array[1, 8], AnyOf(",", ", ", ";", " ", "\t"), AnyOf("", " K", "K"))
        .Check((values, separator, unit) =>
        {
            var reply =
                string.Join(separator, values.Select(each => each.ToString(CultureInfo.InvariantCulture) + unit));
            Assert.Equal(values, values.Select((_, index) => MeterReply.Parse(reply, index + 1, "K")));
        });

    [Fact]
    public void A_damaged_reply_is_read_or_refused() => Fuzz.Bytes(
        "> MEAS?\r\nT1=+4.21E+00 mK, H: 40 %;+0,\"No error\"\r\n"u8.ToArray(),
        bytes =>
        {
            var lines = new ReplyLines(mayEcho: true);
            lines.Expect("MEAS?", isQuiet: true);
            foreach (var line in lines.Add(bytes))
            {
                _ = ScpiCommand.ErrorIn("MEAS?;SYST:ERR?", line);
                try
                {
                    Assert.True(double.IsFinite(MeterReply.Parse(line.Split(';')[0], null, "K")));
                }
                catch (FormatException error)
                {
                    throw new InputException(error.Message);
                }
            }
        },
        cases: 3000);

    [Theory]
    [InlineData("SYST:ERR?", "+0,\"No error\"", null)]
    [InlineData("SYST:ERR?", "0  No Error", null)]
    [InlineData("system:error:next?", "0", null)]
    [InlineData(":SYST:ERR?", "0,\"No error;0;0 0\"", null)]
    [InlineData("ERR?", "No error.", null)]
    [InlineData("SYST:ERR?", "-113,\"Undefined header\"", "-113,\"Undefined header\"")]
    [InlineData("SYST:ERR?", "010 Bad value", "010 Bad value")]
    [InlineData("SYST:ERR?", "0.5", "0.5")]
    [InlineData("SYST:ERR?", ":SYST:ERR 0,\"No error\"", null)]
    [InlineData("VOLT 9;:SYST:ERR?", "-222,\"Out of range; 9\"", "-222,\"Out of range; 9\"")]
    [InlineData("VOLT 9; *OPC?; :SYST:ERR?", "1;+0,\"No error\"", null)]
    [InlineData("VOLT?;:SYST:ERR?", "0;-222,\"No\"", "-222,\"No\"")]
    [InlineData("VOLT?;:SYST:ERR?", "0", "only 0 in reply to VOLT?;:SYST:ERR?")]
    [InlineData("VOLT?", "-222", null)]
    public void An_error_is_told_from_none(string command, string reply, string? error) =>
        Assert.Equal(error, ScpiCommand.ErrorIn(command, reply));

    [Fact]
    public void Endings_echoes_and_prompts_are_left_out_however_the_bytes_are_split() => Gen.Select(
        AnyOf("\r", "\n", "\r\n"), AnyOf("", ">", "SCPI> ", "=>\r\n"), Gen.Int[1, 9])
        .Check((ending, prompt, readBytes) =>
        {
            var lines = new ReplyLines(mayEcho: true);
            lines.Expect("VOLT 1", isQuiet: true);
            lines.Expect("VOLT?", isQuiet: true);
            var sent = Encoding.ASCII.GetBytes($"{prompt}VOLT 1{ending}{prompt}VOLT?{ending}VOLT 1{ending}{prompt}");

            Assert.Equal(["VOLT 1"], sent.Chunk(readBytes).SelectMany(read => lines.Add(read)));
        });

    [Fact]
    public void The_rest_of_a_line_that_began_before_the_query_is_no_reply_and_nor_is_an_endless_one()
    {
        var lines = new ReplyLines(mayEcho: true);
        lines.Add("4."u8);
        lines.Expect("T?", isQuiet: false);

        Assert.Equal(["77"], lines.Add(Encoding.ASCII.GetBytes($"21\n{new string('1', 5000)}\n77\n")));
    }

    private static Gen<string> AnyOf(params string[] choices) => Gen.Int[0, choices.Length - 1].Select(k => choices[k]);
}
