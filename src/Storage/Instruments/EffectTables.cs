using PolActors.Readout.Instruments;
using PolActors.Readout.Noise;
using PolActors.Readout.Optics;
using PolActors.Readout.Photons;
using PolActors.Storage.Toml;

namespace PolActors.Storage.Instruments;

/// <summary>The effects in <c>[emulator]</c>. Each key holds one table, or a list of them.</summary>
internal static class EffectTables
{
    private const int MaxPerKind = 4096;

    private static readonly Bounds Duration = Bounds.Between(1e-6, 1e12);
    private static readonly Bounds Amplitude = Bounds.Between(-1e6, 1e6);
    private static readonly Bounds Fraction = Bounds.Between(-1, 1);

    private static readonly Kind[] Kinds =
    [
        new("mains", ["frequency_hz", "amplitude_v"], (table, _) => new MainsPickup(
            table.Require("frequency_hz", "50").Number(Bounds.Between(1e-6, 1e9)),
            table.Require("amplitude_v", "1e-3").Number(Amplitude))),
        new("crosstalk", ["from", "fraction", "per_hz"], (table, names) => new Crosstalk(
            Channel(table.Require("from", TomlText.Quote(names.FirstOrDefault("A"))), names),
            (table["per_hz"] is null ? table.Require("fraction", "1e-3") : table["fraction"])?.Number(Fraction) ?? 0,
            table["per_hz"]?.Number(Fraction) ?? 0)),
        new("common_noise", NoiseKeys.KelvinKeys, (table, _) => new CommonNoise(NoiseKeys.ReadKelvin(table))),
        new("scan_pickup", ["amplitude_k"], (table, _) => new ScanPickup(
            table.Require("amplitude_k", "1e-3").Number(Amplitude))),
        new("dipole", [], (_, _) => new SkyDipole()),
        new("gain_drift", ["fraction", "period_s"], (table, _) => new GainDrift(
            table.Require("fraction", "0.02").Number(Bounds.Between(0, 1)),
            table.Require("period_s", "3600").Number(Duration))),
        new("knee_drift", ["factor", "period_s"], (table, _) => new KneeDrift(
            table.Require("factor", "2").Number(Bounds.Between(1, 1000)),
            table.Require("period_s", "3600").Number(Duration))),
        new("cosmic_rays", ["per_hour", "amplitude_k", "flagged"], (table, _) => new CosmicRays(
            table.Require("per_hour", "200").Number(Bounds.Between(0, 1e6)),
            table.Require("amplitude_k", "0.05").Number(Amplitude),
            table["flagged"]?.Boolean() ?? false)),
        new("lamp", ["every_s", "seconds", "amplitude_k", "flagged"], (table, _) => ReadLamp(table)),
        new("saturation", ["level_v"], (table, _) => new Saturation(
            table.Require("level_v", "5").Number(Bounds.Positive))),
        new("nonlinearity", ["quadratic_per_v", "cubic_per_v2"], (table, _) => new Nonlinearity(
            table["quadratic_per_v"]?.Number(Amplitude) ?? 0, table["cubic_per_v2"]?.Number(Amplitude) ?? 0)),
        new("offset", ["level_v"], (table, _) => new VoltageOffset(table.Require("level_v", "0.01").Number(Amplitude))),
        new("stuck_bit", ["bit", "value"], (table, _) => new StuckBit(
            table.Require("bit", "3").WholeNumber(0, 31), table["value"]?.WholeNumber(0, 1) == 1)),
        new("bias", ["frequency_hz", "level_v", "phase_deg"], (table, _) => new AcBias(
            table["frequency_hz"]?.Number(Bounds.Between(1e-6, 1e9)),
            table["level_v"]?.Number(Amplitude),
            table["phase_deg"]?.Number(Bounds.Between(-360, 360)))),
        new("thermistor", ThermistorKeys.Keys, (table, _) => ThermistorKeys.Read(table)),
        new("beam", OpticsKeys.BeamKeys, (table, _) => OpticsKeys.ReadBeam(table)),
        new("band", OpticsKeys.BandKeys, (table, _) => OpticsKeys.ReadBand(table)),
        new("plate_optics", OpticsKeys.PlateKeys, (table, _) => OpticsKeys.ReadPlate(table)),
        new("sensitivity", LoadingKeys.Keys, (table, _) => LoadingKeys.Read(table)),
    ];

    public static IEnumerable<string> Keys => Kinds.Select(kind => kind.Key);

    public static IReadOnlyList<Effect> Read(TomlTable? emulator, PsbChannel[] channels)
    {
        Effect[] effects = [.. Kinds.SelectMany(kind => Read(kind, emulator?[kind.Key], channels))];
        return effects.Length > 0 ? effects : EmulatorSettings.Default.Effects;
    }

    public static void Write(TomlText text, Effect effect)
    {
        TomlText Begin(string key) => text.Section($"[[emulator.{key}]]").Add("channels", effect.Channels?.ToArray());

        _ = effect switch
        {
            MainsPickup(var hz, var volts) => Begin("mains").Add("frequency_hz", hz).Add("amplitude_v", volts),
            Crosstalk(var from, var fraction, var perHz) =>
                Begin("crosstalk").Add("from", from).Add("fraction", fraction).Add("per_hz", perHz),
            CommonNoise(NoiseModel(var white, var kneeHz, var slope)) =>
                Begin("common_noise").Add("white_k_per_rthz", white).Add("knee_hz", kneeHz).Add("slope", slope),
            ScanPickup(var kelvin) => Begin("scan_pickup").Add("amplitude_k", kelvin),
            SkyDipole => Begin("dipole"),
            GainDrift(var fraction, var periodS) =>
                Begin("gain_drift").Add("fraction", fraction).Add("period_s", periodS),
            KneeDrift(var factor, var periodS) => Begin("knee_drift").Add("factor", factor).Add("period_s", periodS),
            CosmicRays(var rate, var kelvin, var flagged) =>
                Begin("cosmic_rays").Add("per_hour", rate).Add("amplitude_k", kelvin).Add("flagged", flagged),
            CalibrationLamp(var everyS, var lengthS, var kelvin, var flagged) => Begin("lamp")
                .Add("every_s", everyS).Add("seconds", lengthS).Add("amplitude_k", kelvin).Add("flagged", flagged),
            Saturation(var levelV) => Begin("saturation").Add("level_v", levelV),
            Nonlinearity(var quadratic, var cubic) =>
                Begin("nonlinearity").Add("quadratic_per_v", quadratic).Add("cubic_per_v2", cubic),
            VoltageOffset(var levelV) => Begin("offset").Add("level_v", levelV),
            StuckBit(var bit, var isHigh) => Begin("stuck_bit").Add("bit", bit).Add("value", isHigh ? 1 : 0),
            AcBias(var hz, var levelV, var phaseDeg) =>
                Begin("bias").Add("frequency_hz", hz).Add("level_v", levelV).Add("phase_deg", phaseDeg),
            ThermistorCircuit circuit => ThermistorKeys.Write(Begin("thermistor"), circuit),
            Beam beam => OpticsKeys.Write(Begin("beam"), beam),
            Bandpass band => OpticsKeys.Write(Begin("band"), band),
            HalfWavePlate plate => OpticsKeys.Write(Begin("plate_optics"), plate),
            Loading loading => LoadingKeys.Write(Begin("sensitivity"), loading),
            _ => throw new ArgumentException($"No table holds a {effect.GetType()}.", nameof(effect)),
        };
    }

    private static IEnumerable<Effect> Read(Kind kind, TomlValue? value, PsbChannel[] channels)
    {
        string[] names = [.. channels.Select(channel => channel.Name)];
        string[] keys = [.. kind.Keys, "channels"];
        var tables = value is null ? [] : value.Content is TomlTable ? [value.Table(keys)] : value.Tables(keys);
        return tables.Count > MaxPerKind
            ? throw tables[MaxPerKind].Error($"{kind.Key} may be given {MaxPerKind} times at most. Remove some.")
            : tables.Select(table => Checked(table, channels, kind.Read(table, names) with
            {
                Channels = table["channels"]?.List().Select(name => Channel(name, names)).ToArray(),
            }));
    }

    private static Effect Checked(TomlTable table, PsbChannel[] channels, Effect effect) =>
        effect is StuckBit(var bit, _) && channels.FirstOrDefault(channel =>
            effect.Channels?.Contains(channel.Name) != false && !(bit < channel.Adc?.Bits)) is { } lacking
            ? throw table.Error($"{TomlText.Quote(lacking.Name)} has no bit {bit}. Give it an adc with more bits.")
            : effect;

    private static string Channel(TomlValue name, string[] names) =>
        names.Contains(name.Text()) ? name.Text() : name.OneOf(names);

    private static CalibrationLamp ReadLamp(TomlTable table)
    {
        var everyS = table.Require("every_s", "900").Number(Bounds.Between(1e-3, 1e9));
        return new CalibrationLamp(
            everyS,
            table.Require("seconds", "1").Number(Bounds.Between(0, everyS)),
            table.Require("amplitude_k", "0.1").Number(Amplitude),
            table["flagged"]?.Boolean() ?? false);
    }

    private sealed record Kind(string Key, string[] Keys, Func<TomlTable, string[], Effect> Read);
}
