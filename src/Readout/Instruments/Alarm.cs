namespace PolActors.Readout.Instruments;

/// <summary>A column that is no channel, such as a thermometer.</summary>
/// <param name="Unit">Empty if it has none.</param>
internal sealed record HousekeepingField(string Name, string Unit);

/// <summary>Limits on a field, or on a figure of a channel's health.</summary>
/// <param name="Subject">The field or the channel.</param>
/// <param name="Quantity">Null for a field.</param>
/// <param name="ForS">How long the value must stay outside the limits, on the run's clock.</param>
internal sealed record Alarm(string Subject, ChannelQuantity? Quantity, double? Min, double? Max, double ForS)
{
    /// <summary>As a subject, it stands for each channel.</summary>
    public const string EveryChannel = "*";

    /// <summary>For a sentence: "T_STAGE", or "rms_v of A".</summary>
    public string Watched => Quantity is { } quantity ? $"{quantity.Key()} of {Subject}" : Subject;
}

/// <summary>A figure of a channel's health. In snake case, each is its key in files and in the API.</summary>
internal enum ChannelQuantity
{
    NetKPerRthz,
    WhitePerRthz,
    KneeHz,
    MeanV,
    RmsV,
    RmsK,
    FlaggedFraction,
    Glitches,
}

internal static class ChannelQuantities
{
    public static string Key(this ChannelQuantity quantity) =>
        System.Text.Json.JsonNamingPolicy.SnakeCaseLower.ConvertName($"{quantity}");

    public static string Unit(this ChannelQuantity quantity) => quantity switch
    {
        ChannelQuantity.NetKPerRthz => "K/√Hz",
        ChannelQuantity.WhitePerRthz => "V/√Hz",
        ChannelQuantity.KneeHz => "Hz",
        ChannelQuantity.MeanV or ChannelQuantity.RmsV => "V",
        ChannelQuantity.RmsK => "K",
        _ => "",
    };

    public static bool IsFitted(this ChannelQuantity quantity) =>
        quantity is ChannelQuantity.NetKPerRthz or ChannelQuantity.WhitePerRthz or ChannelQuantity.KneeHz;

    public static bool NeedsGain(this ChannelQuantity quantity) =>
        quantity is ChannelQuantity.NetKPerRthz or ChannelQuantity.RmsK;
}
