using PolActors.Readout.Fitting;

namespace PolActors.Mapping.Results;

/// <summary>What the dipole says of the gains.</summary>
/// <param name="Gains">For each channel, the true volts_per_k over the stated one, with its whole error.</param>
/// <param name="SharedError">The part of each error that all channels share, as a fraction.</param>
/// <param name="IsApplied">False if the scan cannot measure them, so that the map has the stated gains.</param>
internal sealed record Calibration(IReadOnlyList<Measured> Gains, double SharedError, bool IsApplied);
