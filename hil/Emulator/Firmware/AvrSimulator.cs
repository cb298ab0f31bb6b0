using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;
using System.Runtime.InteropServices;
using PolActors.Readout;
using static System.FormattableString;

namespace PolActors.Emulator.Firmware;

/// <summary>One microcontroller under simavr. One thread at a time may use it.</summary>
internal sealed unsafe class AvrSimulator : IDisposable
{
    // simavr carries out an access beyond a memory's end, so each gets all the room that an instruction can address.
    private const int DataSpaceBytes = 1 << 16;
    private const int FlashSpaceBytes = (1 << 24) + (1 << 16);

    [ThreadStatic]
    private static AvrSimulator? _running;

    private readonly List<GCHandle> _listeners = [];
    private Simavr.Core* _core;
    private string? _error;
    private ExceptionDispatchInfo? _listenerFailure;

    /// <exception cref="InputException">simavr is missing, or the firmware does not fit the chip.</exception>
    public AvrSimulator(AvrImage image, string mcu, FirmwareWiring wiring)
    {
        _core = Create(mcu);
        if (image.Flash.Any(part => part.End > _core->FlashEnd + 1)
            || image.Eeprom.Any(part => part.End > _core->EepromEnd + 1))
        {
            Dispose();
            throw InputException.In(image.Path, $"does not fit into an {mcu}. Correct mcu in [emulator.firmware].");
        }

        _core->Data = Enlarged(_core->Data, _core->RamEnd + 1, DataSpaceBytes);
        _core->Flash = Enlarged(_core->Flash, (int)_core->FlashEnd + 1, FlashSpaceBytes);
        _core->Sleep = &SkipSleep;
        _core->ClockHz = (uint)wiring.ClockHz;
        _core->SupplyMv = _core->AnalogSupplyMv = Millivolts(wiring.SupplyV);
        _core->ReferenceMv = Millivolts(wiring.ArefV ?? wiring.SupplyV);
        Load(image);
    }

    /// <summary>Something that the firmware asked of the chip, and that simavr does not do.</summary>
    public event Action<string>? Unsupported;

    /// <summary>The chip's own time, which goes on across resets.</summary>
    public double TimeS => (double)_core->Cycle / _core->ClockHz;

    /// <summary>Null until the firmware crashes or halts.</summary>
    public string? WhyStopped { get; private set; }

    public static uint Millivolts(double volts) => (uint)Math.Round(1000 * volts);

    public int Read(int register) => _core->Data[register];

    /// <summary>Changes a register without the effects that writing to it has.</summary>
    public void SetBits(int register, byte bits) => _core->Data[register] |= bits;

    /// <summary>One of a module's signals, for <see cref="Simavr.Raise"/> or <see cref="Listen"/>.</summary>
    public nint Signal(uint module, int index) => Simavr.Signal(_core, module, index);

    /// <summary>The signal that is raised after each access to a register.</summary>
    public nint SignalOf(int register) => Simavr.RegisterSignal(_core, (ushort)register, 0, Simavr.WholeRegister);

    public void Listen(nint signal, Action<uint> listener)
    {
        _listeners.Add(GCHandle.Alloc(listener));
        Simavr.Listen(signal, &Notify, GCHandle.ToIntPtr(_listeners[^1]));
    }

    public void Reset() => Simavr.Reset(_core);

    /// <summary>Runs for so long on the chip's clock, as fast as it can, or until the firmware stops.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(double seconds)
    {
        // Without flags, the UART neither prints what is sent nor sleeps when it is polled.
        var (cycles, flags, state) = ((ulong)(seconds * _core->ClockHz), 0u, 0);
        _ = Simavr.Control(_core, Simavr.UartFlags, &flags);

        // One call then runs up to the next timer or interrupt, and not just one instruction. A reset undoes this.
        _core->CyclesPerRun = cycles;

        // A sleeping chip jumps to its next timer, which must not be far beyond the end.
        Simavr.StartTimer(_core, cycles, &DoNothing, 0);
        _running = this;
        for (var end = _core->Cycle + cycles; _core->Cycle < end && state <= Simavr.Sleeping && _error is null;)
        {
            state = Simavr.Run(_core);
        }

        _running = null;
        _listenerFailure?.Throw();
        if (state > Simavr.Sleeping || _error is not null)
        {
            var cause = _error ?? "it ran off the end of its flash, as after a stack overflow or a wild jump";
            WhyStopped = state == Simavr.Done
                ? Invariant($"the firmware halted after {TimeS:0.###} s: it went to sleep with interrupts off.")
                : Invariant($"the firmware crashed after {TimeS:0.###} s: {cause}.");
        }
    }

    public void Dispose()
    {
        if (_core != null)
        {
            Simavr.Terminate(_core);
            NativeMemory.Free(_core);
            _core = null;
            _listeners.ForEach(handle => handle.Free());
        }
    }

    private static Simavr.Core* Create(string mcu)
    {
        if (!NativeLibrary.TryLoad(Simavr.Library, out var library))
        {
            throw new InputException($"Firmware runs under simavr, whose library {Simavr.Library} was not found. "
                + "On Debian or Ubuntu, run: apt install libsimavr2");
        }

        Simavr.SetLogger(&Log);
        var core = Simavr.Make(mcu);
        return core != null && Simavr.Init(core) == 0 && Simavr.Core.IsKnown(core, library)
            ? core
            : throw new InputException($"This {Simavr.Library} cannot be used for an {mcu}. It must be simavr 1.6 "
                + "for a 64-bit system, as in Debian 12's package libsimavr2.");
    }

    private static byte* Enlarged(byte* memory, int count, int capacity)
    {
        var larger = (byte*)NativeMemory.AllocZeroed((nuint)capacity);
        NativeMemory.Copy(memory, larger, (nuint)count);
        NativeMemory.Free(memory);
        return larger;
    }

    // An exception must not unwind through simavr, so it waits for the end of the run.
    [UnmanagedCallersOnly]
    private static void Notify(nint signal, uint value, nint listener)
    {
        try
        {
            ((Action<uint>)GCHandle.FromIntPtr(listener).Target!)(value);
        }
        catch (Exception error) when (_running is not null)
        {
            _running._listenerFailure ??= ExceptionDispatchInfo.Capture(error);
        }
    }

    // The core logs an invalid instruction or address as "CORE: *** ...", and then may go on.
    [UnmanagedCallersOnly]
    private static void Log(Simavr.Core* core, int level, byte* format, nint arguments)
    {
        const int Capacity = 256;
        if (_running is not { } simulator || level is not (Simavr.LogError or Simavr.LogWarning))
        {
            return;
        }

        var buffer = stackalloc byte[Capacity];
        _ = Simavr.Format(buffer, Capacity, format, arguments);
        var text = Marshal.PtrToStringUTF8((nint)buffer)!.Split('\n')[0].Trim();
        if (text.Split("CORE: *** ") is [_, var fault])
        {
            simulator._error ??= fault;
        }
        else if (text.Contains("unimplemented", StringComparison.Ordinal))
        {
            simulator.Unsupported?.Invoke(text);
        }
    }

    [UnmanagedCallersOnly]
    private static void SkipSleep(Simavr.Core* core, ulong cycles)
    {
    }

    [UnmanagedCallersOnly]
    private static ulong DoNothing(Simavr.Core* core, ulong cycle, nint state) => 0;

    private void Load(AvrImage image)
    {
        foreach (var (address, bytes) in image.Flash)
        {
            bytes.CopyTo(new Span<byte>(_core->Flash + address, bytes.Length));
        }

        foreach (var (address, bytes) in image.Eeprom)
        {
            fixed (byte* first = bytes)
            {
                Simavr.EepromBlock block = new() { Bytes = first, Offset = (ushort)address, Size = (uint)bytes.Length };
                _ = Simavr.Control(_core, Simavr.SetEeprom, &block);
            }
        }
    }
}
