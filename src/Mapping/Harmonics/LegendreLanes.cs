using System.Numerics;
using System.Runtime.CompilerServices;

namespace PolActors.Mapping.Harmonics;

/// <summary>
/// A <see cref="LegendreRecurrence"/> under way, with one pair of rings in each lane. It starts near sinᵐ θ, far below
/// the least double, so μ is held as a value times 2^(−900 depth). A lane counts as zero until its depth is 0.
/// </summary>
internal struct LegendreLanes
{
    /// <summary>μ gains less than 2³⁵⁰ in this many steps, so it neither overflows nor matters unnoticed.</summary>
    public const int StepsBetweenRescaling = 64;

    private const double Level = 8.452712498170644e270;
    private const double HalfLevel = 2.9073548971824276e135;

    public Vector<double> Cosine;
    public Vector<double> Below;
    public Vector<double> Current;
    public MirroredLanes Modes;

    private Vector<double> _depth;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Start(Vector<double> cosine, Vector<double> logValue)
    {
        _depth = Vector.Max(Vector<double>.Zero, Vector.Round(logValue * (-1 / Math.Log(Level))));
        (Cosine, Below, Current) = (cosine, Vector<double>.Zero, Vector.Exp(logValue + _depth * Math.Log(Level)));
    }

    /// <returns>1 in the lanes that count, and 0 in the others.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector<double> Rescale()
    {
        var one = Vector<double>.One;
        var rises = Vector.GreaterThan<double>(Vector.Abs(Current), Vector.Create(HalfLevel));
        var factor = Vector.ConditionalSelect(rises, Vector.Create(1 / Level), one);
        Below *= factor;
        Current *= factor;
        _depth -= rises & one;
        return Vector.Equals<double>(_depth, Vector<double>.Zero) & one;
    }
}
