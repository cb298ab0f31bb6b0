using PolActors.Readout.Noise;

namespace PolActors.Readout.Instruments;

/// <summary>Something that the emulator adds to an ideal instrument.</summary>
internal abstract record Effect
{
    /// <summary>The names of the channels that suffer it. Null means all.</summary>
    public IReadOnlyList<string>? Channels { get; init; }
}

/// <summary>A sine at the converter. No filter follows it, so above Nyquist it folds into the band.</summary>
internal sealed record MainsPickup(double FrequencyHz, double AmplitudeV) : Effect;

/// <summary>A share of one channel's volts shows in others.</summary>
internal sealed record Crosstalk(string From, double Fraction) : Effect;

/// <summary>One stream of noise, in K, that the bolometers see alike: the air, or the bath's temperature.</summary>
internal sealed record CommonNoise(NoiseModel Model) : Effect;

/// <summary>A signal in proportion to the gondola's place in its sweep, from −amplitude to +amplitude.</summary>
internal sealed record ScanPickup(double AmplitudeK) : Effect;

/// <summary>The gain is times 1 + fraction · sin(2π t / period + φ), with a φ for each channel.</summary>
internal sealed record GainDrift(double Fraction, double PeriodS) : Effect;

/// <summary>The detector noise's knee is times factor ^ sin(2π t / period).</summary>
internal sealed record KneeDrift(double Factor, double PeriodS) : Effect;

/// <summary>Impulses at random times in each bolometer, with exponentially distributed heights.</summary>
internal sealed record CosmicRays(double PerHour, double MeanAmplitudeK, bool IsFlagged) : Effect;

/// <summary>Square pulses that the bolometers see together. The first comes after one interval.</summary>
internal sealed record CalibrationLamp(double EveryS, double LengthS, double AmplitudeK, bool IsFlagged) : Effect;

/// <summary>An amplifier that compresses: v becomes level · tanh(v / level).</summary>
internal sealed record Saturation(double LevelV) : Effect;
