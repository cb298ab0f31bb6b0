using PolActors.Mapping.Chunks;

namespace PolActors.Mapping.Cleaning;

/// <summary>A peak of the <see cref="Contrast"/> that noise cannot explain: a glitch, or the sky.</summary>
/// <param name="IsNarrow">Whether it lasts no more than a few samples.</param>
internal readonly record struct Pulse(int Channel, int Cell, int Width, float HeightK, bool IsNarrow)
{
    /// <summary>The contrast peaks up to this many cells from the edge that causes it.</summary>
    public const int NearCells = 3;

    /// <summary>Of its contrast, at half height.</summary>
    public int HalfWidthCells { get; init; } = 1;

    public int Sample => Cell * Width + Width / 2;

    public float SizeK => Math.Abs(HeightK);

    /// <summary>The samples in which its cause may lie.</summary>
    public Stretch Surroundings => new(Sample - NearCells * Width, Sample + NearCells * Width + 1);

    public bool IsNear(Pulse other) => Width == other.Width && Math.Abs(Cell - other.Cell) <= NearCells;
}
