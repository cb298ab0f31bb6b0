namespace PolActors.Benchmarks.Solving;

/// <summary>The parts of the <see cref="AccuracyTable"/>, which can be measured one by one.</summary>
internal enum AccuracyRow
{
    Rotation,
    Plate,
    Common,
    Long,
    Continuous,
    Atmosphere,
}
