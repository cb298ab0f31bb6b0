using System.IO.Ports;
using PolActors.Protocols.BoardFormats;
using PolActors.Protocols.Serial;
using PolActors.Readout;
using PolActors.Readout.Instruments;
using PolActors.Storage.Instruments;

namespace PolActors.Protocols.Tests.BoardFormats;

public sealed class LinkTableTests
{
    private const string Binary = "format = 'binary'\nfields = [{ name = 'A', type = 'f32' }]\n";

    [Fact]
    public void The_line_settings_survive_being_written_out()
    {
        var instrument = Parse(
            Binary + "sync = '0xAA 0x55'\nchecksum = 'XOR'\nbaud = 9600\nparity = 'even'\nstop_bits = 2\ndtr = false");

        var link = LinkFormat.Of(InstrumentFile.Parse(InstrumentFile.Format(instrument), "", InstrumentUse.Recording));

        Assert.Equal(
            new SerialSettings(9600) { Parity = Parity.Even, StopBits = StopBits.Two, Dtr = false }, link.Serial);
        Assert.Equal((7, "xor8"), (link.PacketBytes, link.Checksum.Name));
    }

    [Theory]
    [InlineData(Binary + "framing = 'slip'\nheader = [{ name = 'N', type = 'u8' }]\nsamples_per_packet = 5\n"
        + "counter = 'N'\ncounter_step = 2\nclock = 'A'\nclock_hz = 1e6\nclock_bits = 24")]
    [InlineData(Binary + "[[channel]]\nname = 'A'\nadc = { bits = 10, signed = false, range_v = 5 }")]
    [InlineData("format = 'text'\ncolumns = ['T']\nchecksum = 'none'\nclock = 'T'\nclock_hz = 1")]
    public void The_format_survives_being_written_out_and_no_damage_to_it_crashes_the_reader(string link)
    {
        var (stated, text) = (Parse(link), InstrumentFile.Format(Parse(link)));

        var read = InstrumentFile.Parse(text, "", InstrumentUse.Recording);

        var (before, after) = (LinkFormat.Of(stated), LinkFormat.Of(read));
        Assert.Equal(before.Fields, after.Fields);
        Assert.Equal(before, after with { Fields = before.Fields, StartCommand = before.StartCommand });
        Assert.Equal(stated.Channels.Select(each => each.Adc), read.Channels.Select(each => each.Adc));
        Fuzz.Text(text, damaged => InstrumentFile.Parse(damaged, "", InstrumentUse.Recording));
    }

    [Theory]
    [InlineData(Binary + "sync = '00'\nframing = 'cobs'", "takes the place of sync")]
    [InlineData(Binary + "clock = 'A'", "clock_hz")]
    [InlineData(Binary + "clock_hz = 5", "needs a clock")]
    [InlineData(Binary + "counter_step = 2", "needs a counter")]
    [InlineData(Binary + "sync = 'AA 5'", "board.toml:5: sync must be")]
    [InlineData(Binary + "sync = 'AA'\nchecksum = 'crc16'", "board.toml:6: checksum cannot be")]
    [InlineData(Binary + "sync = 'AA'\ncounter = 'A'", "integer fields")]
    [InlineData("format = 'text'\nsync = 'AA'", "unknown key")]
    [InlineData("format = 'text'\ncolumns = ['A', 'A']", "already used")]
    [InlineData("format = 'text'\ncolumns = ['A']\n[[channel]]\nname = 'B'", "lacks the channel \"B\"")]
    public void A_mistake_is_refused(string link, string phrase) =>
        Assert.Contains(phrase, Assert.Throws<InputException>(() => Parse(link)).Message, StringComparison.Ordinal);

    [Theory]
    [InlineData(LinkFormat.MaxFields + 1, "8192 entries")]
    [InlineData(4096, "32768 bytes at most")]
    public void A_frame_past_the_limits_is_refused(int count, string phrase) => A_mistake_is_refused(
        "format = 'binary'\nsync = 'AA'\nfields = ["
        + string.Concat(Enumerable.Range(0, count).Select(k => $"{{ name = 'C{k}', type = 'f64' }},")) + "]",
        phrase);

    [Fact]
    public void The_start_command_is_sent_at_each_opening_and_once_more_if_unanswered()
    {
        var heard = new DecoderHarness("format = 'text'\ncolumns = ['A']\nstart = 'G'");
        int Sent(DecoderHarness harness) => harness.Decoder.TakeRequest().Length;

        Assert.Equal(
            [1, 0, 1, 0, 1, 0],
            [
                Sent(heard), Sent(heard), Sent(heard.Wait(3)), Sent(heard.Wait(3)),
                Sent(heard.End()), Sent(heard.Receive("1\n").Wait(3)),
            ]);
    }

    [FactNeeding(Needs.Unix)]
    public void A_usb_port_is_listed_with_its_product_and_its_stable_name()
    {
        using var system = new TempFolder();
        Array.ForEach(["idVendor", "idProduct", "product"], name => system.Write($"usb/{name}", $"{name}!\n"));
        Array.ForEach(["usb/1.0/ttyACM0", "class", "by-id"], name => Directory.CreateDirectory(system[name]));
        var device = system.Write("ttyACM0", "");
        Directory.CreateSymbolicLink(system["class/ttyACM0"], "../usb/1.0/ttyACM0");
        File.CreateSymbolicLink(system["by-id/board"], "../ttyACM0");

        Assert.Equal(
            new ListedPort(device, "product! (idVendor!:idProduct!)", system["by-id/board"]),
            PortList.Describe(device, system["class"], system["by-id"]));
    }

    private static Instrument Parse(string link) =>
        InstrumentFile.Parse($"sample_rate_hz = 1\n[link]\n{link}", "board.toml", InstrumentUse.Recording);
}
