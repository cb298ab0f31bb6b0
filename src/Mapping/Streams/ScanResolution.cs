using PolActors.Mapping.Sky;

namespace PolActors.Mapping.Streams;

/// <summary>Chooses an nside for a scan, when the user gives none.</summary>
internal static class ScanResolution
{
    /// <summary>A convention: a map of this many pixels is some 180 across, and takes 110 MB to solve.</summary>
    private const int MaxPixels = 1 << 15;

    /// <summary>A convention: the map then has few enough pixels that their noise does not hide the sky.</summary>
    private const int MinSamplesInPixel = 100;

    /// <summary>A square of seven pixels a side has just over this fraction of them off its edge.</summary>
    private const double MinInteriorFraction = 0.5;

    /// <summary>A convention for a scan that fills no area yet: enough pixels to show its track.</summary>
    private const int TrackPixels = 256;

    private const int BlockSamples = 4096;

    /// <summary>The finest nside at which the boresight fills an area, with enough samples in each pixel.</summary>
    public static int Choose(ITimeStreams streams)
    {
        var (nside, seen) = FinestCoverage(streams, Math.Clamp(streams.SampleCount / MinSamplesInPixel, 12, MaxPixels));
        int? ofTrack = null;
        for (; nside > 1; (nside, seen) = (nside / 2, Parents(seen)))
        {
            if (InteriorCount(nside, seen) >= MinInteriorFraction * seen.Count)
            {
                return nside;
            }

            ofTrack ??= seen.Count <= TrackPixels ? nside : null;
        }

        return ofTrack ?? 1;
    }

    /// <summary>The boresight's pixels, at the finest nside that has no more than so many of them.</summary>
    private static (int Nside, HashSet<int> Seen) FinestCoverage(ITimeStreams streams, long maxPixels)
    {
        var (nside, seen) = (Healpix.MaxNside, new HashSet<int>());
        double[] raDeg = new double[BlockSamples], decDeg = new double[BlockSamples];
        for (long first = 0; first < streams.SampleCount; first += BlockSamples)
        {
            var count = (int)Math.Min(BlockSamples, streams.SampleCount - first);
            streams.ReadAngles(PointingAngle.RightAscension, first, raDeg.AsSpan(0, count));
            streams.ReadAngles(PointingAngle.Declination, first, decDeg.AsSpan(0, count));
            for (var t = 0; t < count; t++)
            {
                if (double.IsFinite(raDeg[t]) && Math.Abs(decDeg[t]) <= 90)
                {
                    seen.Add(Healpix.NestedPixel(nside, raDeg[t], decDeg[t]));
                }
            }

            while (seen.Count > maxPixels)
            {
                (nside, seen) = (nside / 2, Parents(seen));
            }
        }

        return (nside, seen);
    }

    private static HashSet<int> Parents(HashSet<int> nested) => [.. nested.Select(pixel => pixel >> 2)];

    private static int InteriorCount(int nside, HashSet<int> seen)
    {
        var around = new int[9];
        return seen.Count(pixel => around.Take(Healpix.Neighbourhood(nside, pixel, around)).All(seen.Contains));
    }
}
