using System.IO.Ports;
using PolActors.Protocols.Serial;
using PolActors.Storage.Toml;

namespace PolActors.Storage.Instruments;

/// <summary>The keys that set up a serial line, be it a board's or an instrument's.</summary>
internal static class SerialKeys
{
    public static readonly string[] Keys = ["baud", "data_bits", "parity", "stop_bits", "dtr", "rts"];

    private static readonly SerialSettings Default = new();

    public static SerialSettings Read(TomlTable table, int defaultBaud = SerialSource.DefaultBaud) =>
        new(table["baud"]?.WholeNumber(1, int.MaxValue) ?? defaultBaud)
        {
            DataBits = table["data_bits"]?.WholeNumber(7, 8) ?? Default.DataBits,
            Parity = table["parity"]?.Choice<Parity>() ?? Default.Parity,
            StopBits = table["stop_bits"]?.WholeNumber(1, 2) == 2 ? StopBits.Two : StopBits.One,
            Dtr = IsRaised(table["dtr"]),
            Rts = IsRaised(table["rts"]),
        };

    public static void Write(TomlText text, SerialSettings settings, int defaultBaud = SerialSource.DefaultBaud) => text
        .Add("baud", settings.Baud == defaultBaud ? null : settings.Baud)
        .Add("data_bits", settings.DataBits == Default.DataBits ? null : settings.DataBits)
        .Add("parity", settings.Parity == Default.Parity ? null : LinkTable.NameOf(settings.Parity))
        .Add("stop_bits", settings.StopBits == StopBits.Two ? 2 : null)
        .Add("dtr", settings.Dtr ? null : false)
        .Add("rts", settings.Rts ? null : false);

    private static bool IsRaised(TomlValue? value) =>
        value is null || (value.Content as bool? ?? throw value.Error($"{value.Key} must be true or false."));
}
