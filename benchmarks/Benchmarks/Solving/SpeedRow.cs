namespace PolActors.Benchmarks.Solving;

/// <summary>The parts of the <see cref="SpeedTable"/>, which can be measured one by one.</summary>
internal enum SpeedRow
{
    Iteration,
    Avx2,
    Whole,
    Score,
    ContinuousIteration,
    ContinuousWhole,
    Threads,
    Memory,
    Hours,
    Channels,
    Help,
    Simulate,
}
