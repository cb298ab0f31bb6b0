namespace PolActors.Protocols.Inputs;

/// <summary>One stream of an <see cref="Input"/>.</summary>
/// <param name="Unit">As the file gives it; null where it does not.</param>
/// <param name="SamplesPerFrame">Its rate relative to the other fields. In a table it is 1.</param>
internal sealed record InputField(string Name, string? Unit, long SampleCount, int SamplesPerFrame = 1);
