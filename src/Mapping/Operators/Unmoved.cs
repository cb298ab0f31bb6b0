namespace PolActors.Mapping.Operators;

/// <summary>Tables that last as long as a solve. The collector would stop every thread to copy each, twice.</summary>
internal static class Unmoved
{
    public static float[] Floats(int length) => GC.AllocateArray<float>(length, pinned: true);
}
