using System.Runtime.InteropServices;

namespace PolActors.Emulator.Firmware;

/// <summary>The calls and constants of simavr 1.6, from its headers. The user installs the library.</summary>
internal static unsafe partial class Simavr
{
    public const string Library = "libsimavr.so.2";

    public const int Sleeping = 3;
    public const int Done = 6;
    public const int LogError = 2;
    public const int LogWarning = 3;

    /// <summary>Requests of avr_ioctl, which are four letters: "uar0", "uas0", "adc " and "eesp".</summary>
    public const uint UartSignals = 0x75617230, UartFlags = 0x75617330, AdcSignals = 0x61646320, SetEeprom = 0x65657370;

    public const int UartInput = 0, UartOutput = 1, UartHasRoom = 2, UartIsFull = 3;
    public const int AdcStarted = 18;
    public const int WholeRegister = 8;

    [LibraryImport(Library, EntryPoint = "avr_make_mcu_by_name", StringMarshalling = StringMarshalling.Utf8)]
    public static partial Core* Make(string name);

    [LibraryImport(Library, EntryPoint = "avr_init")]
    public static partial int Init(Core* core);

    [LibraryImport(Library, EntryPoint = "avr_reset")]
    public static partial void Reset(Core* core);

    [LibraryImport(Library, EntryPoint = "avr_run")]
    public static partial int Run(Core* core);

    [LibraryImport(Library, EntryPoint = "avr_terminate")]
    public static partial void Terminate(Core* core);

    [LibraryImport(Library, EntryPoint = "avr_ioctl")]
    public static partial int Control(Core* core, uint request, void* argument);

    [LibraryImport(Library, EntryPoint = "avr_io_getirq")]
    public static partial nint Signal(Core* core, uint module, int index);

    [LibraryImport(Library, EntryPoint = "avr_iomem_getirq")]
    public static partial nint RegisterSignal(Core* core, ushort address, nint name, int index);

    [LibraryImport(Library, EntryPoint = "avr_raise_irq")]
    public static partial void Raise(nint signal, uint value);

    [LibraryImport(Library, EntryPoint = "avr_irq_register_notify")]
    public static partial void Listen(nint signal, delegate* unmanaged<nint, uint, nint, void> listener, nint state);

    [LibraryImport(Library, EntryPoint = "avr_cycle_timer_register")]
    public static partial void StartTimer(
        Core* core, ulong cycles, delegate* unmanaged<Core*, ulong, nint, ulong> elapsed, nint state);

    [LibraryImport(Library, EntryPoint = "avr_global_logger_set")]
    public static partial void SetLogger(delegate* unmanaged<Core*, int, byte*, nint, void> logger);

    [LibraryImport("libc", EntryPoint = "vsnprintf")]
    public static partial int Format(byte* text, nuint capacity, byte* format, nint arguments);

    /// <summary>
    /// The fields of avr_t that no function gives. Their places depend on the version: see <see cref="IsKnown"/>.
    /// </summary>
    [StructLayout(LayoutKind.Explicit)]
    public struct Core
    {
        [FieldOffset(10)] public ushort RamEnd;
        [FieldOffset(12)] public uint FlashEnd;
        [FieldOffset(16)] public uint EepromEnd;
        [FieldOffset(64)] public uint ClockHz;
        [FieldOffset(68)] public uint SupplyMv;
        [FieldOffset(72)] public uint AnalogSupplyMv;
        [FieldOffset(76)] public uint ReferenceMv;
        [FieldOffset(80)] public ulong Cycle;
        [FieldOffset(96)] public ulong CyclesPerRun;
        [FieldOffset(168)] public delegate* unmanaged<Core*, ulong, void> Sleep;
        [FieldOffset(11712)] public byte* Flash;
        [FieldOffset(11720)] public byte* Data;
        [FieldOffset(11728)] public byte* FirstModule;

        /// <summary>Whether fields from first to last hold what avr_init leaves in them.</summary>
        public static bool IsKnown(Core* core, nint library) =>
            Environment.Is64BitProcess && core->ClockHz == 1_000_000
            && NativeLibrary.TryGetExport(library, "avr_callback_sleep_raw", out var sleep)
            && (nint)core->Sleep == sleep
            && IsInside(core, core->FirstModule) && core->Flash != null && core->Data != null
            && !IsInside(core, core->Flash) && !IsInside(core, core->Data);

        // A chip's modules follow avr_t in one allocation.
        private static bool IsInside(Core* core, byte* address) =>
            address > (byte*)core && address < (byte*)core + AllocatedBytes(core);
    }

    [LibraryImport("libc", EntryPoint = "malloc_usable_size")]
    private static partial nuint AllocatedBytes(void* block);

    /// <summary>avr_eeprom_desc_t.</summary>
    public struct EepromBlock
    {
        public byte* Bytes;
        public ushort Offset;
        public uint Size;
    }
}
