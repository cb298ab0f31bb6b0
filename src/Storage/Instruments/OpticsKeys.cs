using PolActors.Readout.Optics;
using PolActors.Storage.Toml;

namespace PolActors.Storage.Instruments;

/// <summary>The <c>beam</c>, <c>band</c> and <c>plate_optics</c> tables of <c>[emulator]</c>.</summary>
internal static class OpticsKeys
{
    public static readonly string[] BeamKeys =
        ["fwhm_arcmin", "ellipticity", "angle_deg", "shift_arcmin", "cross_polar", "cross_shape", "fwhm_index"];

    public static readonly string[] BandKeys = ["centre_ghz", "width_ghz", "frequencies_ghz", "responses"];
    public static readonly string[] PlateKeys = ["retardance_deg", "design_ghz", "transmission", "achromatic"];

    private const int MaxBandPoints = 1024;

    private static readonly string[] ShapeNames = ["clover", "bimodal", "copolar"];
    private static readonly Bounds Frequency = Bounds.Between(Bandpass.MinGhz, Bandpass.MaxGhz);
    private static readonly Bounds Fraction = Bounds.Between(0, 1);

    public static Beam ReadBeam(TomlTable table) =>
        new(table.Require("fwhm_arcmin", "10").Number(Bounds.Between(1e-3, 600)))
        {
            Ellipticity = table["ellipticity"]?.Number(Bounds.Between(0, 0.8)) ?? 0,
            AngleDeg = table["angle_deg"]?.Number(Bounds.Between(-360, 360)) ?? 0,
            ShiftArcmin = ReadPair(table["shift_arcmin"], Bounds.Between(-600, 600), "x and y, such as [0.5, 0]")
                ?? default,
            CrossPolar = table["cross_polar"]?.Number(Fraction) ?? 0,
            CrossShape = (CrossPolarShape)Array.IndexOf(
                ShapeNames, table["cross_shape"]?.OneOf(ShapeNames) ?? "clover"),
            FwhmIndex = table["fwhm_index"]?.Number(Fraction) ?? 1,
        };

    public static HalfWavePlate ReadPlate(TomlTable table)
    {
        var (fast, slow) =
            ReadPair(table["transmission"], Bounds.Between(0.01, 1), "fast and slow, such as [0.98, 0.96]") ?? (1, 1);
        return new HalfWavePlate
        {
            RetardanceDeg = table["retardance_deg"]?.Number(Bounds.Between(0, 1800)) ?? 180,
            DesignGhz = table["design_ghz"]?.Number(Frequency),
            FastTransmission = fast,
            SlowTransmission = slow,
            IsAchromatic = table["achromatic"]?.Boolean() ?? false,
        };
    }

    public static Bandpass ReadBand(TomlTable table) =>
        (table["centre_ghz"] ?? table["width_ghz"], table["frequencies_ghz"] ?? table["responses"]) switch
        {
            (_, null) => ReadFlatBand(table),
            (null, _) => ReadMeasuredBand(table),
            _ => throw table.Error("a band has centre_ghz and width_ghz, or frequencies_ghz and responses. Keep one."),
        };

    public static TomlText Write(TomlText text, Beam beam) => text
        .Add("fwhm_arcmin", beam.FwhmArcmin)
        .Add("ellipticity", beam.Ellipticity)
        .Add("angle_deg", beam.AngleDeg)
        .Add("shift_arcmin", new[] { beam.ShiftArcmin.X, beam.ShiftArcmin.Y })
        .Add("cross_polar", beam.CrossPolar)
        .Add("cross_shape", ShapeNames[(int)beam.CrossShape])
        .Add("fwhm_index", beam.FwhmIndex);

    public static TomlText Write(TomlText text, HalfWavePlate plate) => text
        .Add("retardance_deg", plate.RetardanceDeg)
        .Add("design_ghz", plate.DesignGhz)
        .Add("transmission", new[] { plate.FastTransmission, plate.SlowTransmission })
        .Add("achromatic", plate.IsAchromatic);

    public static TomlText Write(TomlText text, Bandpass band) =>
        text.Add("frequencies_ghz", band.FrequenciesGhz.ToArray()).Add("responses", band.Responses.ToArray());

    private static Bandpass ReadFlatBand(TomlTable table)
    {
        var width = table.Require("width_ghz", "45");
        var band = Bandpass.Flat(
            table.Require("centre_ghz", "145").Number(Frequency), width.Number(Bounds.Between(1e-6, 1e4)));
        return band.FrequenciesGhz.All(Frequency.Contains)
            ? band
            : throw width.Error($"each edge of the band, in GHz, must be {Frequency.Description}. Narrow it.");
    }

    private static Bandpass ReadMeasuredBand(TomlTable table)
    {
        var frequencies = table.Require("frequencies_ghz", "[120, 130, 160, 170]");
        var responses = table.Require("responses", "[0, 1, 1, 0]");
        double[] ghz = [.. frequencies.List().Select(item => item.Number(Frequency))];
        double[] weights = [.. responses.List().Select(item => item.Number(Fraction))];
        if (ghz.Length is < 2 or > MaxBandPoints || ghz.Zip(ghz.Skip(1)).Any(pair => pair.Second <= pair.First))
        {
            throw frequencies.Error($"frequencies_ghz must be 2 to {MaxBandPoints} numbers, each above the last.");
        }

        return weights.Length == ghz.Length && weights.Max() >= 1e-6
            ? new Bandpass(ghz, weights)
            : throw responses.Error($"responses must be {ghz.Length} numbers, one for each frequency, and not all 0.");
    }

    private static (double, double)? ReadPair(TomlValue? value, Bounds bounds, string meaning) => value?.List() switch
    {
        null => null,
        [var first, var second] => (first.Number(bounds), second.Number(bounds)),
        _ => throw value.Error($"{value.Key} must be two numbers, {meaning}."),
    };
}
