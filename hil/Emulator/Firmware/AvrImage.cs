using System.Text;
using PolActors.Readout;
using PolActors.Storage.Text;
using static System.Buffers.Binary.BinaryPrimitives;

namespace PolActors.Emulator.Firmware;

/// <summary>Bytes that a programmer would write at an address.</summary>
internal sealed record MemorySegment(long Address, byte[] Bytes)
{
    public long End => Address + Bytes.Length;
}

/// <summary>
/// What an AVR's ELF file puts into flash and EEPROM. simavr's own reader is not used, because it trusts the file.
/// </summary>
/// <param name="Mcu">What it was built for, or null if the file does not say.</param>
internal sealed record AvrImage(
    string Path, string? Mcu, IReadOnlyList<MemorySegment> Flash, IReadOnlyList<MemorySegment> Eeprom)
{
    // The GNU linker gives each of an AVR's memories a range of one address space.
    private const uint RamBase = 0x80_0000;
    private const uint EepromBase = 0x81_0000;
    private const uint FuseBase = 0x82_0000;

    private const int MaxFileBytes = 64 << 20;
    private const int AvrMachine = 83;
    private const int Executable = 2;
    private const int LoadedSegment = 1;
    private const int NoteSection = 7;

    public static AvrImage Read(string path)
    {
        using var file = InputFile.OpenSeekable(path);
        var bytes = new byte[file.Length <= MaxFileBytes ? file.Length : throw NotFirmware(path, "is over 64 MiB")];
        file.ReadExactly(bytes);
        return Parse(bytes, path);
    }

    // The offsets are those of Elf32_Ehdr, Elf32_Phdr and Elf32_Shdr in elf(5).
    public static AvrImage Parse(byte[] file, string path)
    {
        ReadOnlySpan<byte> At(long offset, long count) => offset + count <= file.Length
            ? file.AsSpan((int)offset, (int)count)
            : throw NotFirmware(path, "is cut short or damaged");
        long Half(long offset) => ReadUInt16LittleEndian(At(offset, 2));
        long Word(long offset) => ReadUInt32LittleEndian(At(offset, 4));
        IEnumerable<long> Entries(long first, long size, long count) =>
            Enumerable.Range(0, (int)count).Select(index => first + (index * size));

        if (!file.AsSpan().StartsWith("\u007FELF"u8))
        {
            throw NotFirmware(path, "is not an ELF file");
        }

        if (Half(18) != AvrMachine || Half(16) != Executable)
        {
            throw NotFirmware(path, Half(18) != AvrMachine ? "was not built for an AVR" : "has not been linked");
        }

        var loaded = Entries(Word(28), Half(42), Half(44))
            .Where(entry => Word(entry) == LoadedSegment && Word(entry + 16) > 0)
            .Select(entry => (Address: Word(entry + 12), Offset: Word(entry + 4), Count: Word(entry + 16))).ToList();
        if (loaded.Sum(part => part.Count) > file.Length || !loaded.Exists(part => part.Address < RamBase))
        {
            throw NotFirmware(path, "holds no whole program");
        }

        MemorySegment[] Between(long start, long end) =>
        [
            .. loaded.Where(part => part.Address >= start && part.Address < end)
                .Select(part => new MemorySegment(part.Address - start, At(part.Offset, part.Count).ToArray())),
        ];
        var mcu = Entries(Word(32), Half(46), Half(48)).Where(entry => Word(entry + 4) == NoteSection)
            .Select(entry => McuIn(At(Word(entry + 16), Word(entry + 20)))).FirstOrDefault(name => name is not null);
        return new AvrImage(path, mcu, Between(0, RamBase), Between(EepromBase, FuseBase));
    }

    // avr-libc's start-up code leaves a note from "AVR", which ends with the device's name between zeros.
    private static string? McuIn(ReadOnlySpan<byte> note)
    {
        const int OwnerOffset = 12;
        var text = note.TrimEnd((byte)0);
        return note.Length > OwnerOffset && note[OwnerOffset..].StartsWith("AVR\0"u8)
            ? Encoding.ASCII.GetString(text[(text.LastIndexOf((byte)0) + 1)..])
            : null;
    }

    private static InputException NotFirmware(string path, string problem) =>
        InputException.In(path, $"{problem}. Give the .elf file that avr-gcc or the Arduino tools made.");
}
