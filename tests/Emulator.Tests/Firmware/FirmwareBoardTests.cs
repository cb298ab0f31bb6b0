using System.IO.Ports;
using PolActors.Emulator.BuiltIn;
using PolActors.Emulator.Firmware;
using PolActors.Emulator.Links;
using PolActors.Readout;
using PolActors.Readout.Instruments;

namespace PolActors.Emulator.Tests.Firmware;

public sealed class FirmwareBoardTests(ProbeFirmware probe) : IClassFixture<ProbeFirmware>
{
    private const string Gcc = AvrTools.Gcc, Core = AvrTools.ArduinoCore, Simavr = AvrTools.Simavr;

    // Arduino's values for analogReference.
    private const int Aref = 0, Supply = 1, Internal = 3;

    [TheoryNeeding(Gcc, Core, Simavr)]
    [InlineData("atmega328p", new[] { 3, 9, 10, 11 }, new[] { 5, 6 })]
    [InlineData("atmega2560", new[] { 2, 3, 5, 6, 7, 8, 9, 10, 11, 12 }, new[] { 4, 13 })]
    public async Task Each_pin_drives_the_chain_with_the_duty_of_analogWrite(string mcu, int[] phaseCorrect, int[] fast)
    {
        for (var pin = 2; pin <= 13; pin++)
        {
            using var board = await probe.StartAsync($"drive_pin = {pin}, drive_k = 4", mcu: mcu);
            foreach (var value in new[] { 200, 0, 17, 255 })
            {
                var duty = value is 0 or 255 || phaseCorrect.Contains(pin) ? value / 255.0
                    : fast.Contains(pin) ? (value + 1) / 256.0
                    : value / 128;
                Ask(board, 'w', pin, value);
                Ask(board, 'w', pin == 9 ? 10 : 9, 99);

                Assert.Equal((pin, Math.Round(duty * 4 / 5 * 1024)), (pin, Read(board, Supply)));
            }
        }
    }

    [TheoryNeeding(Gcc, Core, Simavr)]
    [InlineData(4.9, Supply, 1004)]
    [InlineData(7, Supply, 1023)]
    [InlineData(-1, Supply, 0)]
    [InlineData(1, Internal, 931)]
    [InlineData(1, Aref, 500)]
    public async Task The_converter_gives_the_datasheets_code(double volts, int reference, int code)
    {
        using var board = await probe.StartAsync(
            "aref_v = 2.048", FormattableString.Invariant($"offset = {{ level_v = {volts} }}"));

        Assert.Equal(code, Read(board, reference));
    }

    [FactNeeding(Gcc, Core, Simavr)]
    public async Task What_is_not_emulated_gets_one_warning()
    {
        const int Timer1Control = 0x81, DividedBy1024 = 5, ConverterTrigger = 0x7B, ConverterControl = 0x7A;
        using var board = await probe.StartAsync("inputs = ['A3'], drive_pin = 9, drive_k = 1");
        List<string> warnings = [];
        board.Warned += warnings.Add;

        Ask(board, 'w', 9, 100);
        Ask(board, 'r', 3, Supply);
        board.Run(0.02);
        Assert.Empty(warnings);

        Read(board, Supply);
        Read(board, Supply);
        Ask(board, 'p', Timer1Control, DividedBy1024);
        board.Run(0.05);
        Ask(board, 'p', ConverterTrigger, 3);
        Ask(board, 'p', ConverterControl, 0xA7);
        Assert.Collection(
            warnings,
            text => Assert.Contains("reads A0", text),
            text => Assert.Contains("only its mean", text),
            text => Assert.Contains("auto trigger", text));
    }

    [FactNeeding(Gcc, Core, Simavr)]
    public async Task The_watchdog_restarts_the_firmware_and_lets_go_of_the_pin()
    {
        using var board = await probe.StartAsync("drive_pin = 7, drive_k = 1");
        Ask(board, 'w', 7, 255);
        Ask(board, 'd');

        Assert.Equal(">"u8, board.Run(0.1));
        Assert.Equal(0, Read(board, Supply));
        Assert.InRange(board.TimeS, 0.1, 0.11);
    }

    [TheoryNeeding(Gcc, Core, Simavr)]
    [InlineData('m', "crashed after 0.001 s: Invalid write address")]
    [InlineData('j', "crashed")]
    [InlineData('h', "halted")]
    public async Task Firmware_that_stops_has_its_last_words_and_then_the_cause_given(char command, string cause)
    {
        using var board = await probe.StartAsync("");

        Assert.Equal("!"u8.ToArray(), Ask(board, command));
        Assert.Contains(cause, Assert.Throws<FirmwareStoppedException>(() => board.Run(1)).Message);
    }

    [FactNeeding(Gcc, Core, Simavr)]
    public async Task Each_opening_of_the_port_restarts_it_and_its_EEPROM_lasts()
    {
        using var folder = new TempFolder();
        using var board = await probe.StartAsync("");
        using var pty = PseudoTerminal.Create(folder["port"]);
        var playing = new FirmwarePlayer(board, pty).RunAsync(CancellationToken.None);
        string Talk(string command, int count)
        {
            using var port = new SerialPort(folder["port"]);
            port.ReadTimeout = (int)ChildProcess.Timeout.TotalMilliseconds;
            port.Open();
            port.ReadTo(">");
            port.Write(command);
            return string.Concat(Enumerable.Range(0, count).Select(_ => (char)port.ReadByte()));
        }

        Assert.Equal("*A", Talk("eA.eB.r\0\u0001", count: 4)[..2]);
        Assert.Equal("B!", Talk("eC.h..", count: 2));
        await Assert.ThrowsAsync<FirmwareStoppedException>(() => playing.WaitAsync(ChildProcess.Timeout));
    }

    [FactNeeding(Gcc, Core, Simavr)]
    public async Task What_one_reader_left_does_not_reach_the_next()
    {
        using var folder = new TempFolder();
        using var board = await probe.StartAsync("");
        using var pty = PseudoTerminal.Create(folder["port"]);
        using var stop = new CancellationTokenSource();
        var player = new FirmwarePlayer(board, pty) { Speed = Transmitter.MaxSpeed };
        var playing = player.RunAsync(stop.Token);
        var firstBytes = new List<int>();
        for (var opening = 0; opening < 2; opening++)
        {
            using (var port = new FileStream(folder["port"], FileMode.Open, FileAccess.ReadWrite, FileShare.None, 0))
            {
                firstBytes.Add(port.ReadByte());
                port.Write("fx."u8);
                port.ReadByte();
            }

            Assert.True(SpinWait.SpinUntil(() => !player.Running.IsRunning, ChildProcess.Timeout));
        }

        await stop.CancelAsync();
        await playing;
        Assert.Equal(['>', '>'], firstBytes);
    }

    [FactNeeding(Gcc, Core, Simavr)]
    public async Task Firmware_and_wiring_that_do_not_go_together_are_refused()
    {
        var (image, uno) = (AvrImage.Read(await probe.ElfAsync()), BuiltInInstruments.Read("uno"));
        var mega = uno with { Emulator = new() { Firmware = new() { Mcu = "atmega2560" } } };
        string Refusal(AvrImage firmware, Instrument? instrument = null) =>
            Assert.Throws<InputException>(() => new FirmwareBoard(firmware, instrument ?? uno, seed: 1)).Message;

        Assert.Contains("built for an atmega328p", Refusal(image, mega));
        Assert.Contains("does not name its chip", Refusal(image with { Mcu = null }));
        Assert.Contains("atmega2560", Refusal(image with { Mcu = "attiny85" }));
        Assert.Contains("does not fit", Refusal(image with { Flash = [new(32_767, [0, 0])] }));
        Assert.Contains("demodulate", Refusal(image, BuiltInInstruments.Read("ac-biased")));
    }

    [FactNeeding(Gcc, Core)]
    public async Task A_damaged_ELF_file_is_read_or_refused()
    {
        var elf = await File.ReadAllBytesAsync(await probe.ElfAsync());

        Fuzz.Bytes(elf, bytes => AvrImage.Parse(bytes, "probe.elf"), cases: 5000);
        Fuzz.Bytes(elf[..148], header => AvrImage.Parse([.. header, .. elf[148..]], "probe.elf"), cases: 2000);
        Assert.Contains("not built for an AVR", Assert.Throws<InputException>(() => AvrImage.Read("/bin/sh")).Message);
    }

    private static byte[] Ask(FirmwareBoard board, char command, int a = 0, int b = 0)
    {
        board.Receive([(byte)command, (byte)a, (byte)b]);
        return board.Run(0.001).ToArray();
    }

    private static double Read(FirmwareBoard board, int reference) =>
        BitConverter.ToUInt16(Ask(board, 'r', 0, reference));
}
