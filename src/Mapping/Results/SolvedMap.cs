namespace PolActors.Mapping.Results;

/// <summary>
/// The observed pixels of an equatorial map, in kelvin and the IAU convention. Every array follows
/// <see cref="NestedPixels"/>. A pixel that was seen but not solved is NaN in the Stokes and covariance arrays.
/// </summary>
internal sealed record SolvedMap
{
    public required int Nside { get; init; }

    /// <summary>With I alone, all that concerns Q and U is NaN.</summary>
    public StokesSet Stokes { get; init; }

    /// <summary>HEALPix NESTED numbers, rising. An int holds them all up to nside 8192.</summary>
    public required int[] NestedPixels { get; init; }

    public required double[] I { get; init; }

    public required double[] Q { get; init; }

    public required double[] U { get; init; }

    /// <summary>Unflagged samples, of all channels.</summary>
    public required long[] Hits { get; init; }

    /// <summary>The white-noise covariance in K², six numbers a pixel: II, IQ, IU, QQ, QU, UU.</summary>
    public required double[] Covariance { get; init; }

    /// <summary>The least eigenvalue of each 3×3 matrix over the greatest: 0.5 at best, 0 for one angle.</summary>
    public required double[] ReciprocalCondition { get; init; }
}

/// <summary>Which Stokes parameters a map holds.</summary>
internal enum StokesSet
{
    Iqu,
    I,
}

internal static class StokesSets
{
    public static int Count(this StokesSet stokes) => stokes == StokesSet.I ? 1 : 3;
}
