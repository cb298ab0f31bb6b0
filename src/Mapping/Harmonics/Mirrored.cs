using System.Numerics;

namespace PolActors.Mapping.Harmonics;

/// <summary>What belongs to the two rings of a <see cref="RingPair"/>.</summary>
internal readonly record struct Mirrored(Complex North, Complex South);
