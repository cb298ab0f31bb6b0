using System.Buffers;
using PolActors.Readout;

namespace PolActors.Emulator.Firmware;

/// <summary>The firmware has crashed or halted, so its board is lost.</summary>
internal sealed class FirmwareStoppedException(string message) : IOException(message);

/// <summary>
/// Real firmware in a loop with an emulated instrument: its pin drives the detectors, whose volts its converter reads.
/// It knows nothing of wall-clock time, so the seed and the times of the host's bytes determine all that it sends.
/// </summary>
internal sealed class FirmwareBoard : IDisposable
{
    private const int Codes = 1024;

    private readonly AvrChip _chip;
    private readonly FirmwareWiring _wiring;
    private readonly int[] _inputs;
    private readonly double _sampleRateHz;
    private readonly AnalogChain _chain;
    private readonly AvrSimulator _avr;
    private readonly Queue<byte> _fromHost = [];
    private readonly ArrayBufferWriter<byte> _toHost = new();
    private readonly HashSet<string> _warnings = [];
    private PinLevel _drive;
    private double _driveSinceS;
    private bool _isUartFull;

    /// <exception cref="InputException">The firmware, the instrument or simavr cannot be used.</exception>
    public FirmwareBoard(AvrImage image, Instrument instrument, long seed)
    {
        (_wiring, _sampleRateHz) = (instrument.Emulator.Firmware ?? new(), instrument.SampleRateHz);
        (Mcu, _chip) = WiringChecks.Chip(image, _wiring);
        _inputs = WiringChecks.Inputs(instrument, _wiring);
        WiringChecks.RequireAnalog(instrument);
        _chain = new AnalogChain(instrument, seed);
        _avr = new AvrSimulator(image, Mcu, _wiring);
        _avr.Unsupported += text => Warn($"simavr cannot do what the firmware asks ({text}).");
        _avr.Listen(Uart(Simavr.UartOutput), value => _toHost.Write([(byte)value]));
        _avr.Listen(Uart(Simavr.UartIsFull), value => _isUartFull = value != 0);
        _avr.Listen(Uart(Simavr.UartHasRoom), _ => _isUartFull = false);
        _avr.Listen(_avr.SignalOf(AvrChip.UartControl), KeepUartReady);
        _avr.Listen(_avr.Signal(Simavr.AdcSignals, Simavr.AdcStarted), Convert);
        foreach (var register in _wiring.DrivePin is { } pin ? PinLevel.RegistersOf(_chip.Pin(pin)) : [])
        {
            _avr.Listen(_avr.SignalOf(register), _ => FollowDrive());
        }
    }

    /// <summary>Where the simulation departs from a real board. Each text comes once.</summary>
    public event Action<string>? Warned;

    public string Mcu { get; }

    public double TimeS => _avr.TimeS;

    /// <summary>The host's bytes that are still on their way to the chip.</summary>
    public int BytesWaiting => _fromHost.Count;

    /// <summary>Presses the reset button. The analog chain and the EEPROM keep their states.</summary>
    public void Reset()
    {
        _avr.Reset();
        _fromHost.Clear();
        _isUartFull = false;
        FollowDrive();
    }

    /// <summary>Puts bytes on the line to the chip, which gets them at its own baud rate.</summary>
    public void Receive(ReadOnlySpan<byte> bytes)
    {
        foreach (var value in bytes)
        {
            _fromHost.Enqueue(value);
        }
    }

    /// <summary>Runs for so long on the chip's clock. The result is valid until the next call.</summary>
    /// <returns>What the firmware sent meanwhile.</returns>
    /// <exception cref="FirmwareStoppedException">It has stopped, and all that it sent has been returned.</exception>
    public ReadOnlySpan<byte> Run(double seconds)
    {
        if (_avr.WhyStopped is { } why)
        {
            throw new FirmwareStoppedException(why);
        }

        _toHost.ResetWrittenCount();
        while (!_isUartFull && _fromHost.TryDequeue(out var value))
        {
            Simavr.Raise(Uart(Simavr.UartInput), value);
        }

        _avr.Run(seconds);

        // The watchdog's reset clears the registers without writing to them.
        FollowDrive();
        return _toHost.WrittenSpan;
    }

    public void Dispose() => _avr.Dispose();

    private nint Uart(int signal) => _avr.Signal(Simavr.UartSignals, signal);

    // When the transmitter is turned off, as Arduino's start-up code does, simavr marks its buffer as full for good.
    // Firmware that polls that mark would never send.
    private void KeepUartReady(uint control)
    {
        if ((control & AvrChip.UartTransmits) == 0)
        {
            _avr.SetBits(AvrChip.UartStatus, AvrChip.UartIsEmpty);
        }
    }

    private void FollowDrive()
    {
        if (_wiring.DrivePin is not { } pin)
        {
            return;
        }

        // A timer passes through other modes while it is set up, so only one that lasts deserves a warning.
        var periodS = (double)_drive.PeriodCycles / _wiring.ClockHz;
        if (periodS * _sampleRateHz > 1 && TimeS - _driveSinceS > periodS)
        {
            Warn($"the timer's wave on pin {pin} is slower than the samples, but only its mean drives the detectors.");
        }

        var level = PinLevel.Of(_chip.Pin(pin), _avr.Read);
        if (level.Duty != _drive.Duty)
        {
            _chain.Drive(TimeS, level.Duty * _wiring.DriveK);
        }

        (_drive, _driveSinceS) = (level, level.PeriodCycles == _drive.PeriodCycles ? _driveSinceS : TimeS);
    }

    // The argument is simavr's avr_adc_mux_t: 3 bits of kind, and the source from bit 19.
    private void Convert(uint selected)
    {
        const int SinglePin = 2, Differential = 3;
        var (kind, pin) = ((int)(selected & 7), (int)(selected >> 19));
        var channel = kind == SinglePin ? Array.IndexOf(_inputs, pin) : -1;
        if (channel < 0)
        {
            if (kind is SinglePin or Differential)
            {
                Warn(kind == SinglePin
                    ? $"the firmware reads A{pin}, which has no channel. See inputs in [emulator.firmware]."
                    : "the firmware reads a differential input, which is not emulated.");
            }

            return;
        }

        var referenceV = (_avr.Read(AvrChip.ConverterSelect) >> 6) switch
        {
            0 => _wiring.ArefV ?? _wiring.SupplyV,
            1 => _wiring.SupplyV,
            var internalOne => _chip.InternalReferencesV[internalOne - 2],
        };

        // The datasheet's code is 1024 V / Vref. simavr takes whole millivolts and rounds 1023 V / Vref down, which is
        // 0.1% low, so it is given the millivolts that make the right code.
        var code = Math.Clamp(Math.Round(_chain.Volts(channel, TimeS) / referenceV * Codes), 0, Codes - 1);
        var millivolts = Math.Ceiling(code * AvrSimulator.Millivolts(referenceV) / (Codes - 1));
        Simavr.Raise(_avr.Signal(Simavr.AdcSignals, pin), (uint)millivolts);
    }

    private void Warn(string text)
    {
        if (_warnings.Add(text))
        {
            Warned?.Invoke(text);
        }
    }
}
