namespace PolActors.Readout.Electronics;

/// <summary>A channel's mean reading at one level of a slow sweep.</summary>
/// <param name="Volts">NaN if three quarters of the samples or more were flagged, as at the ADC's rails.</param>
internal sealed record DriveLevel(double Drive, double Volts, int Samples)
{
    /// <summary>The levels on each side of zero.</summary>
    public const int LevelsPerSide = 50;

    /// <summary>In rising order. None if the drive never leaves zero.</summary>
    public static DriveLevel[] Of(double[] drive, double[] volts)
    {
        var known = drive.Zip(volts, (x, y) => (Drive: x, Volts: y)).Where(at => double.IsFinite(at.Drive)).ToList();
        var step = known.Select(at => Math.Abs(at.Drive)).DefaultIfEmpty().Max() / LevelsPerSide;
        return step > 0
            ? [.. known.GroupBy(at => (int)Math.Round(at.Drive / step)).OrderBy(level => level.Key).Select(Mean)]
            : [];
    }

    private static DriveLevel Mean(IEnumerable<(double Drive, double Volts)> level)
    {
        var good = level.Where(at => double.IsFinite(at.Volts)).ToList();
        return 4 * good.Count > level.Count()
            ? new(good.Average(at => at.Drive), good.Average(at => at.Volts), good.Count)
            : new(level.Average(at => at.Drive), double.NaN, 0);
    }
}
