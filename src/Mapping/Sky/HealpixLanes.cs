using System.Numerics;

namespace PolActors.Mapping.Sky;

/// <summary><see cref="Healpix.NestedPixel"/> for a vector of directions at once, with no branch.</summary>
internal static class HealpixLanes
{
    private const double JustUnderFour = 4 - 2.0 / (1L << 52);

    /// <param name="quarterTurns">RA over 90°, of any size.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<long> NestedPixel(
        int nside, Vector<double> quarterTurns, Vector<double> sinDec, Vector<double> cosDecSquared)
    {
        var order = BitOperations.Log2((uint)nside);
        var last = Vector.Create<long>(nside - 1);
        var turns = quarterTurns - 4 * Vector.Floor(quarterTurns * 0.25);
        turns = Vector.MinNative(turns, Vector.Create(JustUnderFour));

        var along = nside * (Vector.Create(0.5) + turns);
        var up = 0.75 * nside * sinDec;
        var (rising, falling) = (Floor(along - up), Floor(along + up));
        var (risingFace, fallingFace) = (rising >>> order, falling >>> order);
        var beltFace = Vector.ConditionalSelect(
            Vector.Equals(risingFace, fallingFace),
            risingFace | Vector.Create(4L),
            Vector.ConditionalSelect(
                Vector.LessThan(risingFace, fallingFace), risingFace, fallingFace + Vector.Create(8L)));
        var beltXY = (falling & last) | (Vector.AndNot(last, rising) << 32);

        var height = Vector.Abs(sinDec);
        var across = turns - Vector.Floor(turns);
        var ringsFromPole = nside * Vector.SquareRoot(3 * cosDecSquared / (Vector<double>.One + height));
        var east = Vector.Min(Floor(across * ringsFromPole), last);
        var west = Vector.Min(Floor((Vector<double>.One - across) * ringsFromPole), last);
        var north = Vector.GreaterThan(sinDec, Vector<double>.Zero);
        var capFace = Floor(turns) + Vector.AndNot(Vector.Create(8L), north);
        var capXY = Vector.ConditionalSelect(north, (last - west) | ((last - east) << 32), east | (west << 32));

        var inCap = Vector.GreaterThan(height, Vector.Create(Healpix.CapEdge));
        var face = Vector.ConditionalSelect(inCap, capFace, beltFace);
        return (face << (2 * order)) | Interleave(Vector.ConditionalSelect(inCap, capXY, beltXY));
    }

    /// <summary>Adding 2⁵² leaves a whole number in the low bits. AVX2 cannot convert directly.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<long> Floor(Vector<double> positive)
    {
        var shift = Vector.Create((double)(1L << 52));
        return Vector.AsVectorInt64(Vector.Floor(positive) + shift) - Vector.AsVectorInt64(shift);
    }

    /// <summary>Takes x in the low half of each lane and y in the high half; gives their bits in turn.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<long> Interleave(Vector<long> xy)
    {
        xy = (xy | (xy << 8)) & Vector.Create(0x00FF00FF00FF00FF);
        xy = (xy | (xy << 4)) & Vector.Create(0x0F0F0F0F0F0F0F0F);
        xy = (xy | (xy << 2)) & Vector.Create(0x3333333333333333);
        xy = (xy | (xy << 1)) & Vector.Create(0x5555555555555555);
        return (xy | (xy >>> 31)) & Vector.Create(0xFFFFFFFFL);
    }
}
