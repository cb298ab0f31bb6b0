using PolActors.Emulator.Firmware;
using PolActors.Storage.Instruments;

namespace PolActors.Emulator.Tests.Firmware;

/// <summary>Builds <c>probe.c</c> once for each chip.</summary>
public sealed class ProbeFirmware : IDisposable
{
    private readonly TempFolder _folder = new();

    public async Task<string> ElfAsync(string mcu = "atmega328p")
    {
        const string Core = $"{AvrTools.Platform}/cores/arduino";
        return File.Exists(_folder[mcu]) ? _folder[mcu] : await AvrTools.CompileAsync(
            _folder[mcu],
            mcu,
            [
                "-DF_CPU=16000000L", "-I", Core,
                "-I", $"{AvrTools.Platform}/variants/{(mcu == "atmega2560" ? "mega" : "standard")}",
                $"{Core}/wiring.c", $"{Core}/wiring_analog.c", $"{Core}/wiring_digital.c", $"{Core}/hooks.c",
                Path.Combine(Repository.Root, "tests", "Emulator.Tests", "Firmware", "probe.c"),
            ]);
    }

    public void Dispose() => _folder.Dispose();

    /// <summary>A running board with one noiseless channel of 1 V/K.</summary>
    internal async Task<FirmwareBoard> StartAsync(string wiring, string effects = "", string mcu = "atmega328p")
    {
        var instrument = InstrumentFile.Parse(
            $$"""
            sample_rate_hz = 100
            channel = [{ name = "A" }]
            [emulator]
            detector_noise = { white_k_per_rthz = 0 }
            firmware = { {{wiring}} }
            {{effects}}
            """,
            "chain.toml",
            InstrumentUse.Emulating);
        var board = new FirmwareBoard(AvrImage.Read(await ElfAsync(mcu)), instrument, seed: 1);
        Assert.Equal(">"u8, board.Run(0.001));
        return board;
    }
}
