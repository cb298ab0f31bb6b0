using PolActors.Emulator.BuiltIn;
using PolActors.Emulator.Firmware;
using PolActors.Protocols.Framing;

namespace PolActors.Emulator.Tests.Firmware;

/// <summary><c>hil/c</c> on an AVR, where int has 16 bits and double has 32.</summary>
public sealed class AvrLibraryTests
{
    [FactNeeding(Needs.Linux, "program:gcc", AvrTools.Gcc, AvrTools.Simavr)]
    public async Task It_sends_the_same_bytes_as_on_a_PC_and_rounds_each_value_as_a_cast_does()
    {
        using var folder = new TempFolder();
        var library = Path.Combine(Repository.Root, "hil", "c");
        string[] sources =
        [
            "-std=c99", "-pedantic", "-Wconversion", "-Wshadow", "-DVALUE=float", "-I", library,
            Path.Combine(library, "polactors_link.c"),
            Path.Combine(Repository.Root, "tests", "Protocols.Tests", "Framing", "echo_board.c"),
        ];
        var elf = await AvrTools.CompileAsync(folder["echo.elf"], "atmega328p", [.. sources, "-Wno-main"]);
        (await ChildProcess.RunAsync("gcc", [.. sources, "-o", folder["echo"]])).AssertExit();
        using var board = new FirmwareBoard(AvrImage.Read(elf), BuiltInInstruments.Read("uno"), seed: 1);
        List<byte> sent = [.. board.Run(0.2)];
        var (first, random) = (new PacketScanner().Scan([.. sent])[0], new Random(1));
        byte[] requests =
        [
            .. new Packet(PacketKind.Describe, 0, 0, 0, default).ToBytes(),
            .. Values(random).SelectMany(value => StimulusCodec.Encode(
                new(random.Next(12), random.NextInt64() << 1, value), first.Boot, first.DescriptionId).ToBytes()),
        ];

        board.Receive(requests);
        while (board.BytesWaiting > 0)
        {
            sent.AddRange(board.Run(0.002));
        }

        sent.AddRange(board.Run(0.1));
        await File.WriteAllBytesAsync(folder["in"], requests);
        (await ChildProcess.RunAsync(folder["echo"], folder["in"], folder["out"])).AssertExit();
        var onPc = await File.ReadAllBytesAsync(folder["out"]);
        Assert.InRange(onPc.Length, 2 * requests.Length, int.MaxValue);
        Assert.Equal(onPc.AsSpan(), sent.ToArray().AsSpan());
    }

    // Each side of every kind of tie, from below the least subnormal to beyond the greatest float.
    private static IEnumerable<double> Values(Random random)
    {
        float[] floats = [0, float.Epsilon, 2 * float.Epsilon, 1e-40f, 1.1754942e-38f, 1.17549435e-38f, 1, 1.9999999f];
        var ties = floats.Select(low => ((double)low + float.BitIncrement(low)) / 2)
            .Append(float.MaxValue + Math.ScaleB(1, 103));
        double[] special = [0, -0.0, double.NaN, double.NegativeInfinity, double.Epsilon, 1e-60, 1e39, -1e300, 0.1];
        return
        [
            .. special, .. floats.Select(value => (double)value),
            .. ties.SelectMany(tie => new[] { Math.BitDecrement(tie), tie, -tie, Math.BitIncrement(tie) }),
            .. Enumerable.Range(-160, 292).Select(power => Math.ScaleB((2 * random.NextDouble()) - 1, power)),
        ];
    }
}
