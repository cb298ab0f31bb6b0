using PolActors.Mapping.Harmonics;
using PolActors.Mapping.Sky;
using PolActors.Storage.Fits;

namespace PolActors.Storage.Spectra;

/// <summary>
/// Reads a map, and optional weights, for its power spectra. These are invariant under rotation, so the map stays in
/// its own frame.
/// </summary>
internal static class CutSkyFile
{
    /// <summary>A mask smoothed in harmonic space rings below zero. This allowance is a convention.</summary>
    private const double MaxRinging = 0.01;

    public static CutSky Read(string path, SkyUnit? unit, string? weightsPath)
    {
        var (maps, layout) = HealpixReader.Read(path, reader => (ReadMaps(reader, unit), reader.Layout));
        var weights = weightsPath is null
            ? null
            : HealpixReader.Read(weightsPath, reader => ReadWeights(reader, layout), isWeights: true);
        var sky = new CutSky(maps, weights);
        return sky.SkyFractions.Max() > 0
            ? sky
            : throw InputException.In(
                weightsPath!, $"it gives no weight to any pixel that {path} has. Give that map's own mask or hits.");
    }

    private static RingMaps ReadMaps(HealpixReader reader, SkyUnit? unit)
    {
        var kelvinPerUnit = reader.Layout.KelvinPerUnit(unit);
        reader.CheckMemory(CutSky.BytesPerPixel);
        var maps = new RingMaps(reader.Layout.Nside, isPolarized: reader.Layout.Stokes.Length > 1);
        Array.ForEach(maps.Stokes, map => Array.Fill(map, double.NaN));
        reader.ReadValues(
            nested: false, (stokes, pixel, value) => maps.Stokes[stokes][pixel] = value * kelvinPerUnit[stokes]);
        return maps;
    }

    private static double[] ReadWeights(HealpixReader reader, SkyLayout map)
    {
        if (reader.Layout.Nside != map.Nside)
        {
            throw new InvalidDataException(
                $"its nside is {reader.Layout.Nside}, and the map's is {map.Nside}. Match them with healpy.ud_grade.");
        }

        if (reader.Layout.StatesFrame && map.StatesFrame && reader.Layout.Frame != map.Frame)
        {
            throw new InvalidDataException("its COORDSYS is not the map's. Turn it with healpy.Rotator.");
        }

        var weights = new double[Healpix.PixelCount(map.Nside)];
        reader.ReadValues(nested: false, (_, pixel, value) => weights[pixel] = value);
        var (min, max) = (weights.Min(), weights.Max());

        if (min < -MaxRinging * max)
        {
            throw new InvalidDataException(FormattableString.Invariant(
                $"it has a weight of {min:G3}. Give a mask or a map of hits, with no negative value."));
        }

        return max > 1 ? Array.ConvertAll(weights, weight => weight / max) : weights;
    }
}
