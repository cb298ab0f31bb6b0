using System.Text;
using CsCheck;
using PolActors.Protocols.BoardFormats.Text;

namespace PolActors.Protocols.Tests.BoardFormats;

public sealed class TextFormatTests
{
    private const string Bare = "format = 'text'\n";
    private const string Plain = Bare + "columns = ['A', 'B']\n";
    private const string Counted = Plain + "counter = 'A'\ncounter_bits = 16";

    [Theory]
    [InlineData("\n", ",")]
    [InlineData("\r\n", "; ")]
    [InlineData("\r", "\t")]
    [InlineData("\r\r\n", "  ")]
    public void A_banner_joined_to_the_first_line_costs_that_line_alone(string ending, string separator)
    {
        var lines = "Boot v1.20,5|1,6|2,7|".Replace("|", ending).Replace(",", separator);

        var heard = new DecoderHarness(Plain).Receive(Encoding.ASCII.GetBytes(lines), readBytes: 1);

        Assert.Equal([(0, 6), (1, 7)], heard.Column(1));
        Assert.Equal(11 + separator.Length + ending.Length, heard.BytesDiscarded);
    }

    [Fact]
    public void Half_a_line_waits_for_the_rest_even_while_a_silent_port_is_reopened() => Assert.Equal(
        [(0, 1047552), (1, 34)],
        new DecoderHarness(Plain).Receive("1,104").Wait(3).Receive("7552\n2,3")
            .Wait(10).End().Receive("4\n").Column(1));

    [Fact]
    public void A_line_cut_by_an_unplug_is_lost() =>
        Assert.Equal([(0, 5), (2, 7)], new DecoderHarness(Plain).Receive("1,5\n2,6").End().Receive("3,7\n").Column(1));

    [Theory]
    [InlineData("1,1x7")]
    [InlineData("1")]
    [InlineData("1,2,3")]
    [InlineData("1,,2")]
    [InlineData(",2")]
    [InlineData("1,2\0")]
    [InlineData("1,-")]
    [InlineData("1,2e")]
    [InlineData("boot:1,2")]
    public void A_damaged_line_keeps_its_place(string line) => Assert.All(
        new[] { Plain, Counted, Bare },
        link => Assert.Equal(
            [(0, 5), (2, 7), (3, 8)], new DecoderHarness(link).Receive($"0,5\n{line}\n2,7\n3,8\n").End().Column(1)));

    [Fact]
    public void A_line_with_the_columns_in_another_order_is_lost() =>
        Assert.Equal("0+1 2+1", new DecoderHarness(Plain).Receive("0,5\nB:1,A:2\n2,7\n").Intervals);

    [Fact]
    public void Special_values_are_kept_as_sent() => Assert.Equal(
        [double.NaN, double.PositiveInfinity, double.NegativeInfinity, 9.9e37, double.NaN],
        new DecoderHarness(Plain).Receive("0,nan\n0,inf\n0,-INF\n0,+9.9E+37\n0,ovf\n")
            .Column(1).Select(each => each.Value));

    [Fact]
    public void Between_semicolons_a_comma_is_a_decimal_mark_and_a_line_cut_before_one_is_lost() => Assert.Equal(
        [(0, 2.5), (1, 3), (3, -0.25)],
        new DecoderHarness(Plain).Receive("0;2,5\n1,5;3\n1,5\n2;-0,25\n").Column(1));

    [Theory]
    [InlineData("1 2\n3 4\n", "CH1 CH2")]
    [InlineData("Hello there\n2\n1,2\n3,4\n", "CH1 CH2")]
    [InlineData("Starting...\r\nleft,right\r\n1,2\r\nleft,right\r\n3,4\r\n5,6\r\n", "left right")]
    [InlineData("# x y\n1 2\n3 4\n", "x y")]
    [InlineData("p:1,b:2\ntemp:1,b:2\ntemp: 3, b: 4\n", "temp b")]
    [InlineData("x=1 y=2\nx=3 y=4\n", "x y")]
    public void With_no_columns_listed_the_lines_name_them(string text, string names)
    {
        var heard = new DecoderHarness(Bare).Receive(text);

        Assert.Equal(names.Split(), heard.Blocks.First().Board.Columns.Select(column => column.Name));
        Assert.Equal([(0, 2), (1, 4)], heard.Column(1).Take(2));
    }

    [Fact]
    public void A_counter_cut_by_the_opening_of_the_port_or_changed_on_the_way_makes_no_false_gap() => Assert.Equal(
        [(0, 2), (2, 4)], new DecoderHarness(Counted).Receive("34,1\n1235,2\n1936,3\n1237,4\n").End().Column(1));

    [Fact]
    public void A_line_past_the_limit_is_dropped_as_it_comes()
    {
        var heard = new DecoderHarness(Plain).Receive("0,5\n1," + new string('7', 2 * LineSplitter.MaxLineBytes));

        Assert.True(heard.BytesDiscarded > LineSplitter.MaxLineBytes);
        Assert.Equal([(0, 5), (2, 7)], heard.Receive("\n2,7\n").Column(1));
    }

    [Fact]
    public void Every_whole_line_is_recovered_in_its_place_however_the_stream_is_split_and_damaged() =>
        Gen.Select(Gen.Int, Gen.Int[1, 50], Gen.Bool.Select(hasCounter => hasCounter ? Counted : Plain)).Check(
            drawn =>
            {
                var (seed, readBytes, link) = drawn;
                var (random, text, whole) = (new Random(seed), new StringBuilder(), new List<(long, double)>());
                for (var k = 0; k < 100; k++)
                {
                    var value = random.Next(-99_999, 99_999);
                    var line = FormattableString.Invariant($"{(65_500 + k) % 65_536},{value}");
                    var isDamaged = k > 0 && random.Next(6) == 0;
                    text.Append(isDamaged ? line.Insert(random.Next(line.Length + 1), "x") : line).Append("\r\n");
                    whole.AddRange(isDamaged ? [] : [(k, value)]);
                }

                var heard = new DecoderHarness(link).Receive(Encoding.ASCII.GetBytes($"{text}"), readBytes).End();
                Assert.Equal(whole, heard.Column(1));
            });
}
