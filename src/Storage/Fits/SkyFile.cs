using System.Runtime.InteropServices;
using PolActors.Mapping.Sky;

namespace PolActors.Storage.Fits;

/// <summary>A HEALPix FITS map as a sky to observe: equatorial, NESTED, in kelvin and the IAU convention.</summary>
internal static class SkyFile
{
    /// <param name="unit">Needed where the header names none.</param>
    public static SkyMap Read(string path, SkyUnit? unit = null) => HealpixReader.Read(path, reader =>
    {
        var layout = reader.Layout;
        var kelvinPerUnit = layout.KelvinPerUnit(unit);
        reader.CheckMemory(Marshal.SizeOf<SkyPixel>() * (layout.Frame is null ? 1 : 2));
        var pixels = new SkyPixel[Healpix.PixelCount(layout.Nside)];
        reader.ReadValues(nested: true, (stokes, number, value) =>
        {
            var kelvin = (float)(value * kelvinPerUnit[stokes]);
            pixels[number] = stokes switch
            {
                0 => pixels[number] with { I = kelvin },
                1 => pixels[number] with { Q = kelvin },
                _ => pixels[number] with { U = kelvin },
            };
        });

        var sky = new SkyMap(layout.Nside, pixels);
        return layout.Frame?.ToEquatorial(sky) ?? sky;
    });

    public static void Write(Stream stream, SkyMap sky, PolarizationConvention convention) =>
        new HealpixWriter(sky.Nside, [.. Enumerable.Range(0, sky.Pixels.Length)], SkyCoverage.Full, convention).Write(
            stream,
            new("I", "K", pixel => sky[pixel].I),
            new("Q", "K", pixel => sky[pixel].Q),
            new("U", "K", pixel => convention.SignOfU() * sky[pixel].U));
}
