using System.IO.Ports;
using System.Text;
using PolActors.Protocols.Framing;
using PolActors.Protocols.Serial;

namespace PolActors.Protocols.Tests.Serial;

public sealed class SerialPortsTests
{
    [TheoryNeeding(Needs.Linux)]
    [InlineData("absent", "no such port")]
    [InlineData("dangling", "no such port")]
    [InlineData("file", "not a serial port")]
    [InlineData("/dev/null", "not a serial port")]
    [InlineData("", "not a serial port")]
    public void What_cannot_be_opened_is_told_apart(string name, string phrase)
    {
        using var folder = new TempFolder();
        folder.Write("file", "text");
        File.CreateSymbolicLink(folder["dangling"], folder["absent"]);

        var error = Assert.Throws<IOException>(() => SerialPorts.Open(folder[name], new(9600)));

        Assert.Contains(phrase, error.Message, StringComparison.Ordinal);
    }

    [TheoryNeeding(Needs.Linux, Needs.PySerial)]
    [InlineData("port = serial.Serial(sys.argv[1], 4800, exclusive=True)")]
    [InlineData("port = serial.Serial(sys.argv[1], 4800); fcntl.ioctl(port, termios.TIOCEXCL)")]
    public async Task A_port_in_use_is_refused_by_name_and_its_holder_keeps_its_settings_and_data(string opening)
    {
        using var pty = new TestPty();
        using var holder = ChildProcess.Start(Python.Path, "-uc", $"""
            import fcntl, serial, sys, termios
            {opening}
            before = termios.tcgetattr(port)
            print('open'); input()
            print(port.read(4).decode(), termios.tcgetattr(port) == before)
            """, pty.Path);
        await holder.WaitForLineAsync("open");
        await pty.WriteAsync("data");

        var error = Assert.Throws<PortInUseException>(() => SerialPorts.Open(pty.Path, new() { Parity = Parity.Odd }));

        Assert.Contains($"python3 (process {holder.Id})", error.Message, StringComparison.Ordinal);
        await holder.Input.WriteLineAsync();
        Assert.Equal("open\ndata True\n", (await holder.WaitForExitAsync()).AssertExit().Output);
    }

    // A shell may hold a port only so that an Arduino does not restart at each run.
    [FactNeeding(Needs.Linux)]
    public async Task A_program_with_no_lock_is_named_and_is_an_obstacle_only_while_it_reads()
    {
        using var pty = new TestPty();
        using var holder =
            ChildProcess.Start("sh", "-c", "exec 3<\"$0\"; echo open; read line; exec cat <&3", pty.Path);
        await holder.WaitForLineAsync("open");

        var connection = new SerialSource(pty.Path, 9600, new PacketDecoder("board")).Connect();
        var warning = Assert.Single((await connection.ReceiveAsync()).Warnings);
        await connection.CloseAsync();
        await holder.Input.WriteLineAsync();

        Assert.Contains($"sh (process {holder.Id}) has the port open too", warning);
        Assert.True(SpinWait.SpinUntil(
            () => $"{Record.Exception(() => SerialPorts.Open(pty.Path, new()).Dispose())}".Contains("in use by cat"),
            ChildProcess.Timeout));
    }

    // The program behind a pty keeps both ends open, and that alone makes it no holder.
    [TheoryNeeding(Needs.Linux, Needs.PySerial)]
    [InlineData("pass", null)]
    [InlineData("fcntl.flock(slave, fcntl.LOCK_EX)", "python3 (process")]
    [InlineData("fcntl.ioctl(slave, termios.TIOCEXCL)", "another program")]
    public async Task The_maker_of_a_pty_holds_it_only_by_a_lock(string locking, string? holder)
    {
        using var maker = ChildProcess.Start(Python.Path, "-uc", $"""
            import fcntl, os, termios
            master, slave = os.openpty()
            {locking}
            print(os.ttyname(slave)); input()
            """);
        var device = await maker.WaitForLineAsync("/dev/pts/");

        var error = Record.Exception(() => SerialPorts.Open(device, new()).Dispose());

        Assert.Equal(holder is null ? null : typeof(PortInUseException), error?.GetType());
        Assert.Contains(holder ?? "", error?.Message ?? "", StringComparison.Ordinal);
    }

    [FactNeeding(Needs.Linux, Needs.PySerial)]
    public async Task An_open_port_is_locked_against_others_and_ourselves_until_it_is_closed()
    {
        const string Exclusive = "import serial, sys; serial.Serial(sys.argv[1], exclusive=True)";
        using var pty = new TestPty();
        using var writer = ChildProcess.Start("sh", "-c", "exec 3>\"$0\"; echo open; read line", pty.Path);
        await writer.WaitForLineAsync("open");

        using (SerialPorts.Open(pty.Path, new()))
        {
            var other = await ChildProcess.RunAsync(Python.Path, "-c", Exclusive, pty.Path);
            Assert.Contains("Could not exclusively lock", other.Error, StringComparison.Ordinal);
            var error = Assert.Throws<PortInUseException>(() => SerialPorts.Open(pty.Path, new()));
            Assert.Contains("this very command", error.Message, StringComparison.Ordinal);
        }

        SerialPorts.Open(pty.Path, new()).Dispose();
    }

    [FactNeeding(Needs.Linux)]
    public void A_lock_file_counts_while_its_owner_lives()
    {
        using var folder = new TempFolder();
        using var owner = ChildProcess.Start("cat");
        folder.Write("LCK..ttyUSB0", $"{owner.Id,10} minicom someone\n");
        File.WriteAllBytes(folder["LCK..pts_3"], BitConverter.GetBytes(owner.Id));
        folder.Write("LCK..ttyUSB1", $"{int.MaxValue,10}\n");
        folder.Write("LCK..ttyUSB2", "");

        var owners = PortHolders.LockFileOwners(
            folder.Path, "/dev/ttyUSB0", "/dev/pts/3", "/dev/ttyUSB1", "/dev/ttyUSB2", "/dev/ttyUSB3");

        Assert.Equal(
            [
                $"cat (process {owner.Id}), which made {folder["LCK..ttyUSB0"]}",
                $"cat (process {owner.Id}), which made {folder["LCK..pts_3"]}",
            ],
            owners);
    }

    // A pty clears the flag that turns parity on, so SerialLineTests looks for that one in the system call.
    [TheoryNeeding(Needs.Linux)]
    [InlineData(Parity.Mark, 9600, "parodd cmspar inpck parmrk -ignpar")]
    [InlineData(Parity.Space, 57_600, "-parodd cmspar inpck parmrk -ignpar")]
    [InlineData(Parity.Odd, 4_000_000, "parodd -cmspar inpck parmrk -ignpar")]
    [InlineData(Parity.Even, 50, "-parodd -cmspar inpck parmrk -ignpar")]
    [InlineData(Parity.None, 115_200, "-cmspar -inpck -parmrk -echo -icanon -icrnl -opost -ixon -crtscts clocal")]
    public async Task Stty_reads_back_the_settings_whatever_was_left_before(Parity parity, int baud, string flags)
    {
        using var pty = new TestPty();
        (await ChildProcess.RunAsync("stty", "-F", pty.Path, "sane", "cmspar", "ignpar", "crtscts")).AssertExit();
        using var port = SerialPorts.Open(pty.Path, new(baud) { Parity = parity, StopBits = StopBits.Two });

        var shown = (await ChildProcess.RunAsync("stty", "-aF", pty.Path)).AssertExit().Output;

        Assert.Empty($"{baud} cstopb {flags}".Split(' ').Except(shown.Split()));
    }

    [FactNeeding(Needs.Linux)]
    public async Task With_parity_on_every_good_byte_comes_through_and_a_marked_one_does_not()
    {
        using var pty = new TestPty();
        using var port = SerialPorts.Open(pty.Path, new() { Parity = Parity.Even });
        byte[] good = [.. Enumerable.Range(0, 256).Select(value => (byte)value), 0xFF, 0, 0xFF, 0xFF];
        var (first, second) = (new byte[good.Length], new byte[4]);

        await pty.WriteAsync(Encoding.Latin1.GetString(good));
        await port.ReadExactlyAsync(first);

        // A pty makes no errors. With its marking off, it passes on the mark that a UART's error would have made.
        (await ChildProcess.RunAsync("stty", "-F", pty.Path, "-parmrk")).AssertExit();
        await pty.WriteAsync("1\xFF\023");
        await port.ReadExactlyAsync(second);

        Assert.Equal(good, first);
        Assert.Equal("1\u001A\u001A3"u8, second);
    }

    [Fact]
    public void A_setting_that_the_driver_dropped_is_named()
    {
        var wanted = new SerialSettings(250_000) { Parity = Parity.Mark, DataBits = 7 };
        string? Unmet(SerialSettings kept) => default(Termios).With(kept).Unmet(wanted);

        Assert.Null(Unmet(wanted with { Baud = 253_000 }));
        Assert.Equal("mark parity", Unmet(wanted with { Parity = Parity.Odd }));
        Assert.Equal("7 data bits", Unmet(wanted with { DataBits = 8 }));
        Assert.Equal("250000 baud", Unmet(wanted with { Baud = 230_400 }));
    }

    [FactNeeding(Needs.Linux)]
    public async Task The_line_of_other_systems_carries_bytes_and_refuses_a_parity_that_it_would_drop()
    {
        using var pty = new TestPty();
        var error = Assert.Throws<IOException>(() => PortableSerialLine.Open(pty.Path, new() { Parity = Parity.Mark }));
        using var port = PortableSerialLine.Open(pty.Path, new());
        var received = new byte[4];

        await pty.WriteAsync("data");
        await port.ReadExactlyAsync(received);

        Assert.Contains("mark and space", error.Message, StringComparison.Ordinal);
        Assert.Equal("data"u8, received);
    }
}
