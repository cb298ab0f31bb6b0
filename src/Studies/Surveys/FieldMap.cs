namespace PolActors.Studies.Surveys;

/// <summary>I, Q and U in µK, on the pixels of a <see cref="Field"/>.</summary>
internal sealed record FieldMap(double[] I, double[] Q, double[] U)
{
    public double[] Polarization => [.. Q, .. U];

    public FieldMap WithoutMeans() => new(Centred(I), Centred(Q), Centred(U));

    public static FieldMap operator -(FieldMap left, FieldMap right) =>
        new(Less(left.I, right.I), Less(left.Q, right.Q), Less(left.U, right.U));

    private static double[] Centred(double[] values)
    {
        var mean = values.Average();
        return Array.ConvertAll(values, value => value - mean);
    }

    private static double[] Less(double[] left, double[] right) => [.. left.Zip(right, (a, b) => a - b)];
}
