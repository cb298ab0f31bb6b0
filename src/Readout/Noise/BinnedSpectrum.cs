namespace PolActors.Readout.Noise;

/// <summary>A one-sided PSD, averaged in bins of rising frequency.</summary>
/// <param name="FrequencyHz">The centre of each bin.</param>
/// <param name="Psd">The mean in each bin, in the stream's unit squared per hertz.</param>
/// <param name="Modes">How many Fourier modes each bin averages: its relative error is about 1 / √modes.</param>
internal sealed record BinnedSpectrum(double[] FrequencyHz, double[] Psd, int[] Modes);
