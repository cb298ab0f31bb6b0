using PolActors.Readout.Bolometers;
using PolActors.Readout.Noise;

namespace PolActors.Readout.Instruments;

/// <summary>Something that the emulator adds to an ideal instrument.</summary>
internal abstract record Effect
{
    /// <summary>The names of the affected channels. Null means all.</summary>
    public IReadOnlyList<string>? Channels { get; init; }
}

/// <summary>A sine at the ADC. No filter follows it, so above Nyquist it aliases into the band.</summary>
internal sealed record MainsPickup(double FrequencyHz, double AmplitudeV) : Effect;

/// <summary>One channel's voltage leaks into others, times fraction + i f · perHz (well below Nyquist).</summary>
internal sealed record Crosstalk(string From, double Fraction, double PerHz = 0) : Effect;

/// <summary>Common-mode noise, in K, such as that of the atmosphere or of the bath's temperature.</summary>
internal sealed record CommonNoise(NoiseModel Model) : Effect;

/// <summary>A scan-synchronous signal, linear in azimuth from −amplitude to +amplitude.</summary>
internal sealed record ScanPickup(double AmplitudeK) : Effect;

/// <summary>The CMB dipole, on top of the sky.</summary>
internal sealed record SkyDipole : Effect;

/// <summary>Multiplies the gain by 1 + fraction · sin(2π t / period + φ), with a φ for each channel.</summary>
internal sealed record GainDrift(double Fraction, double PeriodS) : Effect;

/// <summary>Multiplies the detector noise's knee by factor ^ sin(2π t / period).</summary>
internal sealed record KneeDrift(double Factor, double PeriodS) : Effect;

/// <summary>Impulses at random times in each bolometer, with exponentially distributed heights.</summary>
internal sealed record CosmicRays(double PerHour, double MeanAmplitudeK, bool IsFlagged) : Effect;

/// <summary>Square pulses that the bolometers see together. The first comes after one interval.</summary>
internal sealed record CalibrationLamp(double EveryS, double LengthS, double AmplitudeK, bool IsFlagged) : Effect;

/// <summary>An amplifier that compresses: v becomes level · tanh(v / level).</summary>
internal sealed record Saturation(double LevelV) : Effect;

/// <summary>A nonlinear amplifier: v becomes v + a v² + b v³.</summary>
internal sealed record Nonlinearity(double QuadraticPerV, double CubicPerV2) : Effect;

/// <summary>Volts at the converter with no signal.</summary>
internal sealed record VoltageOffset(double LevelV) : Effect;

/// <summary>The bias of a channel that is demodulated. What is null is left to the emulator.</summary>
/// <param name="LevelV">The carrier's amplitude with no signal.</param>
internal sealed record AcBias(double? FrequencyHz, double? LevelV, double? PhaseDeg) : Effect;

/// <summary>A bit of the ADC that never changes. Bit 0 is the least significant.</summary>
internal sealed record StuckBit(int Bit, bool IsHigh) : Effect;

/// <summary>A thermistor in series with load resistors, and the gain with which a bias sweep reads it.</summary>
internal sealed record ThermistorCircuit(Thermistor Thermistor, double LoadOhm, double DcGain) : Effect
{
    public static ThermistorCircuit Default { get; } = new(new Thermistor(), LoadOhm: 60e6, DcGain: 100);
}
