namespace PolActors.Mapping.Sky;

/// <summary>Which way polarization angles turn. The two differ in the sign of U alone.</summary>
internal enum PolarizationConvention
{
    /// <summary>HEALPix's own, and the usual one in cosmology.</summary>
    Cosmo,

    /// <summary>North through east. PolActors works in this one, and converts only in files and plots.</summary>
    Iau,
}
