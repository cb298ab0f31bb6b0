namespace PolActors.Mapping.Sky;

/// <summary>Which way polarization angles turn. The two differ in the sign of U alone.</summary>
internal enum PolarizationConvention
{
    /// <summary>HEALPix's own, and the usual one in cosmology.</summary>
    Cosmo,

    /// <summary>North through east. PolActors works in this one, and converts only in files and plots.</summary>
    Iau,
}

internal static class PolarizationConventions
{
    /// <summary>What takes U from this convention to the IAU's, or back.</summary>
    public static int SignOfU(this PolarizationConvention convention) =>
        convention == PolarizationConvention.Iau ? 1 : -1;

    /// <summary>COSMO or IAU, as FITS headers have it.</summary>
    public static string Name(this PolarizationConvention convention) => convention.ToString().ToUpperInvariant();
}
