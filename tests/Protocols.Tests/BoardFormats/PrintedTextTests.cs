using System.Globalization;
using System.Text;
using CsCheck;

namespace PolActors.Protocols.Tests.BoardFormats;

/// <summary>Lines as firmware prints them. In a form, {0} is a count and {1} a value.</summary>
public sealed class PrintedTextTests
{
    private const string Bare = "format = 'text'\n";
    private const string Listed = Bare + "columns = ['N', 'V']\n";
    private const int Samples = 250;

    private static readonly string[] Links = [Bare, Listed];

    public static TheoryData<string, string> Forms => new()
    {
        { "{0},{1}\n", "CH1 CH2" },
        { "Time\t{0}\tSine\t{1}\r\n", "Time Sine" },
        { "count = {0,6}, level = {1,10} mV\r\n", "count level" },
        { "Step: {0} s Level: {1} %\n", "Step Level" },
        { "Step: {0}s Level: {1}°C\n", "Step Level" },
        { "[{0}, {1}]\n", "CH1 CH2" },
        { "({0}, {1})\r", "CH1 CH2" },
        { "<{0}|{1}>\n", "CH1 CH2" },
        { "{0} ms, {1} V\n", "CH1 CH2" },
        { "{{\"n\": {0}, \"ch1\": {1}, \"unit\": \"V\"}}\n", "n ch1" },
        { "{{\"n\":\"{0}\",\"data\":{{\"x\":[{1}]}}}}\n", "n x" },
        { "\e[1;32mn={0}\e[0m \e[31mv={1}\e[0m\r\n", "n v" },
        { "\e[0;32mI ({0}) adc: raw={1}\e[0m\n", "I raw" },
        { "[INFO] A0: {0} A1: {1} m/s^2\n", "A0 A1" },
        { "A0 {0} A1 {1}\n", "A0 A1" },
        { "4K={0}, 300mK={1}\n", "4K 300mK" },
        { "X{0} Y{1}\n", "X Y" },
        { "time {0}: {1}\n", "CH1 CH2" },
        { "0x{0:X4} {1}\n", "CH1 CH2" },
        { "ST,{0},{1} kg\r\n", "CH1 CH2" },
        { "$DATA,{0},{1}*\r\n", "CH1 CH2" },
        { "n = {0} Temperature = {1} *C\r\n", "n Temperature" },
        { "\u0002n={0} v={1}\u0003\r\n", "n v" },
        { "Probe 1 level: {0}\nProbe 2 level: {1}\n", "Probe 1 level Probe 2 level" },
        { "n: {0}\r\nv: {1}\r\n", "n v" },
        { ">n:{0}\n>v:{1}\n", "n v" },
        { "-----\nSensor 1: {0} V\nSensor 2: {1} V\n", "Sensor 1 Sensor 2" },
    };

    [Theory]
    [MemberData(nameof(Forms))]
    public void Values_are_stored_as_printed(string form, string names) => Assert.All(Links, link =>
    {
        const string Banner = "rst:0x1 (POWERON_RESET),boot:0x13\nload:0x3fff0030,len:1184\nload:0x40078000,len:13260\n"
            + "Gain: 2\nGain: 4\nCalibrating 10%\nCalibrating 50%\nCalibrating 90%\n"
            + "ADS1115 logger v1.2 is ready to go\n";

        var heard = new DecoderHarness(link).Play([Banner], 1)
            .Play(Enumerable.Range(0, Samples).Select(k => Print(form, k)));

        Assert.Equal(link == Bare ? names : "N V", heard.Names);
        Assert.Equal(Truth(Enumerable.Range(0, Samples)), heard.Column(1));
        Assert.Equal(Enumerable.Range(0, Samples), heard.Column(0).Select(each => (int)each.Value));
        Assert.Empty(heard.Warnings);
        Assert.DoesNotContain(heard.Advice, advice => advice.Contains("no frame parses"));
    });

    [Theory]
    [MemberData(nameof(Forms))]
    public void Messages_cost_nothing_and_damage_costs_its_sample_however_the_stream_is_split(string form, string names)
    {
        string[] messages =
        [
            "T=4.21", "T = 4.21 K", "Warning: cooler is off", "# note 3", "{\"temp\":4.21}", "12 dropped", ">>>",
            "WiFi connected, IP 192.168.1.5", "Battery: 3.71 V, 88 %",
        ];
        Gen.Select(Gen.Int, Gen.Int[1, 90]).Check(
            (seed, readBytes) =>
            {
                var (random, text, whole, kept) =
                    (new Random(seed), new StringBuilder(), new List<int>(), new List<string>());
                for (var k = 0; k < Samples; k++)
                {
                    var (line, fault) = (Print(form, k), k is > 3 and < Samples - 1 ? random.Next(30) : -1);
                    if (fault == 0)
                    {
                        kept.Add(messages[random.Next(messages.Length)]);
                        text.Append(kept[^1]).Append("\r\n");
                    }

                    // A character is inserted among the numbers, or the line gains a column.
                    var from =
                        line.IndexOf(ValueAt(k).ToString(CultureInfo.InvariantCulture), StringComparison.Ordinal);
                    text.Append(fault switch
                    {
                        1 => line.Insert(from + random.Next(4), random.Next(2) == 0 ? "\0" : "q"),
                        2 => line.Insert(from, "7,"),
                        _ => line,
                    });
                    whole.AddRange(fault is 1 or 2 ? [] : [k]);
                }

                var heard = new DecoderHarness(Bare).Receive(Encoding.UTF8.GetBytes($"{text}"), readBytes).End();

                Assert.Equal(names, heard.Names);
                Assert.Equal(Truth(whole), heard.Column(1));
                Assert.Equal(kept, heard.Lines.Select(line => line.Split(' ', 2)[1]).Where(messages.Contains));
            },
            count: 6);
    }

    [Theory]
    [MemberData(nameof(Forms))]
    public void No_damage_breaks_the_reader_or_misplaces_a_counted_sample(string form, string names)
    {
        var valid = Encoding.UTF8.GetBytes(string.Concat(Enumerable.Range(0, 40).Select(k => Print(form, k))));
        Gen.Int.Check(
            seed =>
            {
                var (random, bytes) = (new Random(seed), valid.ToList());
                for (var left = 1 << random.Next(8); left > 0; left--)
                {
                    var at = random.Next(bytes.Count);
                    bytes.RemoveRange(at, Math.Min(random.Next(3), bytes.Count - at));
                    bytes.InsertRange(at, random.GetItems("\r\n\t ,;:=#$*\"-+.e019xT[\e\0\u00B0"u8, random.Next(4)));
                }

                var heard = new DecoderHarness(seed % 2 == 0 ? Bare : Listed + "counter = 'N'\n[[field]]\nname = 'T'")
                    .Receive([.. bytes], random.Next(1, 99)).Wait(3).End();

                Assert.InRange(heard.BytesDiscarded, 0, bytes.Count);
                Assert.All(heard.Blocks.Zip(heard.Blocks.Skip(1)), pair => Assert.True(
                    pair.Second.Restarted || pair.Second.Block.FirstSample >= pair.First.Block.EndSample, names));
            },
            count: 25);
    }

    // The sentence, with its checksum, is the usual example of NMEA 0183. The last has no leading zero.
    [Fact]
    public void A_checksum_catches_a_changed_digit_and_another_sentence_is_kept()
    {
        const string Fix = "$GPGGA,123519,4807.038,N,01131.000,E,1,08,0.9,545.4,M,46.9,M,,*47\r\n";

        var heard = new DecoderHarness(Bare)
            .Receive(Fix + Fix + Fix + Fix.Replace("545.4", "545.7") + Fix + "$PA,4,21*26\r\n$A,a,*20\n$AB*3\n" + Fix)
            .End();

        Assert.Equal("0+3 4+2", heard.Intervals);
        Assert.All(heard.Column(6), each => Assert.Equal(545.4, each.Value));
    }

    [Fact]
    public void A_checksum_of_another_kind_is_named_and_can_be_ignored()
    {
        var lines = Enumerable.Range(0, Samples).Select(k => $"$D,{k},5*{k % 7:X2}\n").ToArray();

        Assert.Contains("checksum after * fails", Assert.Single(new DecoderHarness(Bare).Play(lines).Advice));
        Assert.Equal($"0+{Samples}", new DecoderHarness(Bare + "checksum = 'none'").Play(lines).Intervals);
    }

    [Theory]
    [InlineData("{1}\n")]
    [InlineData("V={1}\n")]
    [InlineData("Temp: {1} K\n")]
    public void Beside_a_single_value_a_stated_field_is_read_from_its_own_lines(string form)
    {
        var heard = new DecoderHarness(Bare + "columns = ['V']\n[[field]]\nname = 'T'")
            .Play(Enumerable.Range(0, Samples).Select(k => (k % 100 == 50 ? $"T=4.{k}\n" : "") + Print(form, k)));

        Assert.Equal(Truth(Enumerable.Range(0, Samples)), heard.Column(0));
        Assert.Equal([(50, 4.50), (150, 4.15)], heard.Column(1).Where(each => !double.IsNaN(each.Value)));
        Assert.Equal(["50 T=4.50", "150 T=4.150"], heard.Lines);
    }

    [Theory]
    [InlineData(Bare, 1)]
    [InlineData(Listed, 1)]
    [InlineData(Bare + "columns = ['n', 'V']", 0)]
    public void Opened_in_the_middle_of_a_sample_its_lines_still_go_together(string link, int pausesMs)
    {
        var lines = Enumerable.Range(1, Samples)
            .Select(k => Print(link == Listed ? "left {0}\nright {1}\n" : "n={0}\nv={1}\n", k));

        var heard = new DecoderHarness(link)
            .Play(lines.Prepend(link == Listed ? "right 5\n" : "v=5\n"), pausesMs * 0.01).End();

        Assert.Equal(Enumerable.Range(1, Samples).Select(ValueAt), heard.Column(1).Select(each => each.Value));
        Assert.Equal(Enumerable.Range(1, Samples), heard.Column(0).Select(each => (int)each.Value));
        Assert.Empty(heard.Warnings);
    }

    [Fact]
    public void With_nothing_to_show_the_first_line_of_a_sample_the_guess_is_disclosed() => Assert.Contains(
        "N is taken from lines like |right",
        Assert.Single(new DecoderHarness(Listed).Receive(string.Concat(Enumerable.Repeat("right 1\nleft 2\n", 300)))
            .Warnings));

    [Theory]
    [InlineData("{1} V\n", "{1} mV\n")]
    [InlineData("{0},{1},RAMPING\n", "{0},{1},STABLE\n")]
    [InlineData("Temp: {1} K\n", "Temp: sensor error\n")]
    public void A_line_in_which_a_word_changes_is_a_lost_sample(string usual, string changed) => Assert.Equal(
        "0+210 213+37",
        new DecoderHarness(Bare).Receive(string.Concat(
            Enumerable.Range(0, Samples).Select(k => Print(k is >= 210 and < 213 ? changed : usual, k)))).Intervals);

    [Fact]
    public void A_message_costs_a_sample_only_if_it_takes_that_samples_time()
    {
        var lines = Enumerable.Range(0, 30).Select(k => k == 20 ? "Failed to read\n" : k == 10 ? "Hi\n5\n" : "5\n");

        Assert.Equal("0+20 21+9", new DecoderHarness(Bare, rateHz: 10).Play(lines, 0.1).Intervals);
    }

    [Theory]
    [InlineData("-----\n")]
    [InlineData("\r\n")]
    public void A_rule_or_a_blank_line_outranks_a_pause_within_the_sample(string rule)
    {
        var halves = Enumerable.Range(0, Samples).Select(k => $"y: {k}\r\n{rule}x: {k + 1}\r\n");

        var heard = new DecoderHarness(Bare).Play(halves);

        Assert.Equal("x y", heard.Names);
        Assert.Equal(heard.Column(0), heard.Column(1));
    }

    [Theory]
    [InlineData("columns = ['T']", "Temperature for the device 1 (index 0) is: 21.5\n", 21.5)]
    [InlineData("columns = ['T', 'H']", "23C Hum:41\n", 23)]
    [InlineData("decimal_mark = ','", "-1,50\t2,00\n", -1.5)]
    [InlineData("decimal_mark = '.'", "a:1,101;b:2,5\n", 1)]
    public void The_link_settles_what_the_lines_leave_open(string keys, string line, double first) => Assert.Equal(
        first, new DecoderHarness(Bare + keys).Play(Enumerable.Repeat(line, Samples)).Column(0)[0].Value);

    [Theory]
    [InlineData("-1,50\t2,00\n", "decimal_mark")]
    [InlineData("-1,50 V\n", "decimal_mark")]
    [InlineData("N,V\n1,2\n3,4\nV,N\n", "stored in another order")]
    public void A_reading_that_may_be_wrong_is_warned_of(string lines, string phrase) => Assert.Contains(
        phrase, new DecoderHarness(Bare).Receive(lines + lines + lines).End().Warnings.First());

    [Fact]
    public void A_board_that_gains_a_line_loses_nothing_and_is_reported()
    {
        var heard = new DecoderHarness(Bare).Play(
            Enumerable.Range(0, Samples).Select(k => Print(k < 220 ? "a={0}\nb={1}\n" : "a={0}\nb={1}\nc=7\n", k)));

        Assert.Equal(Truth(Enumerable.Range(0, Samples)), heard.Column(1));
        Assert.Contains("|c=7| comes with every sample", Assert.Single(heard.Warnings));
    }

    [Fact]
    public void A_missing_line_loses_its_sample_and_shifts_nothing()
    {
        string Sample(int k) => Print("a={0}\nb={1}\nc={0}\n", k);
        var heard = new DecoderHarness(Bare + "columns = ['a', 'b', 'c']").Receive(
            Sample(0) + Sample(1) + Sample(2) + "a=3\nc=3\n" + "b=9\nc=4\n" + Sample(5) + "a=6\nb=9\n" + Sample(7));

        Assert.Equal(Truth([0, 1, 2, 5, 7]), heard.Column(1));
    }

    [Fact]
    public void Labels_put_values_in_their_columns_in_whatever_order_those_are_listed() => Assert.Equal(
        [(0, 1), (1, 3)], new DecoderHarness(Listed).Receive("V:1,N:2\nV:3,N:4\n").Column(1));

    [Theory]
    [InlineData("V: 1 mV, X: 2 mV\n", "The labels are V, X")]
    [InlineData("1\n", "cannot be told apart")]
    [InlineData("waiting\n", "no numbers")]
    public void Lines_that_would_go_to_the_wrong_columns_are_refused(string line, string phrase)
    {
        var heard = new DecoderHarness(Listed).Play(Enumerable.Repeat(line, 300));

        Assert.Empty(heard.Blocks);
        Assert.Contains(phrase, Assert.Single(heard.Advice));
    }

    [Theory]
    [InlineData("-   5.2 g", -5.2)]
    [InlineData("N     -    5.2 g", -5.2)]
    [InlineData("T=nanC", double.NaN)]
    [InlineData("(None,)", double.NaN)]
    [InlineData("Temp - 5.2", 5.2)]
    [InlineData("Reading...5.2", 5.2)]
    [InlineData("v=\u22125.2e-3V", -5.2e-3)]
    [InlineData("v=.52", 0.52)]
    [InlineData("{\"v\": null}", double.NaN)]
    [InlineData("{\"on\": true}", 1)]
    public void A_number_is_read_as_a_person_would(string line, double value) => Assert.Equal(
        value, new DecoderHarness(Bare).Play(Enumerable.Repeat(line + "\n", 3)).End().Column(0)[0].Value);

    [Fact]
    public void A_slow_board_is_known_by_its_third_line_and_causes_no_complaint()
    {
        var heard = new DecoderHarness(Bare, rateHz: 0.08).Play(["T is 1 K\n", "T is 2 K\n"], 12.5)
            .Receive("T is 3 K\n");

        Assert.Equal(("0+3", 25), (heard.Intervals, heard.Blocks.First().HeldS));
        Assert.Empty(heard.Advice);
    }

    [Theory]
    [InlineData("{0},{1},7\n")]
    [InlineData("{0}\n")]
    [InlineData("count {0} level {1} extra 7\n")]
    public void A_board_that_changes_its_lines_is_reported_within_seconds_and_the_time_is_lost(string changed)
    {
        IEnumerable<string> Lines(string form, int from, int count) =>
            Enumerable.Range(from, count).Select(k => Print(form, k));
        var heard = new DecoderHarness(Listed).Play(Lines("{0},{1}\n", 0, 100)).Play(Lines(changed, 100, 249));

        Assert.Contains("and were like |1,", Assert.Single(heard.Warnings));
        Assert.Equal(250, heard.Receive(Print(changed, 349)).UnreadSamples);
        Assert.Equal("0+100 350+5", heard.Wait(0.01).Play(Lines("{0},{1}\n", 350, 5)).Intervals);
        Assert.Equal(250, heard.Lines.Count());
    }

    [Theory]
    [InlineData("1,2|3,4|5,6")]
    [InlineData("1,2\n|3,4\n5,6\n")]
    [InlineData("1,2\n3,4|5,6")]
    [InlineData("1,2\n3|,4\n5,|6\n")]
    public void A_datagram_ends_a_line_unless_it_is_a_piece_of_one(string datagrams) => Assert.Equal(
        [(0, 2), (1, 4), (2, 6)],
        datagrams.Split('|').Select(Encoding.ASCII.GetBytes)
            .Aggregate(new DecoderHarness(Listed), (heard, datagram) => heard.ReceiveDatagram(datagram)).Wait(1)
            .Column(1));

    private static double ValueAt(int k) => ((k * 7919 % 2000) - 1000 + 0.125) * (k % 2 == 0 ? 1 : -1);

    private static IEnumerable<(long, double)> Truth(IEnumerable<int> samples) =>
        samples.Select(k => ((long)k, ValueAt(k)));

    private static string Print(string form, int k)
    {
        var line = string.Format(CultureInfo.InvariantCulture, form, k, ValueAt(k));
        return line[0] != '$' ? line
            : line.Replace("*", $"*{line[1..line.IndexOf('*')].Aggregate(0, (sum, character) => sum ^ character):X2}");
    }
}
