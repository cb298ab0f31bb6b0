using System.IO.Ports;
using PolActors.Protocols.Serial;
using PolActors.Storage.Toml;

namespace PolActors.Storage.Instruments;

/// <summary>The keys of <c>[link]</c> that set up the serial line.</summary>
internal static class SerialKeys
{
    public static readonly string[] Keys = ["baud", "data_bits", "parity", "stop_bits", "dtr", "rts"];

    private static readonly SerialSettings Default = new();

    public static SerialSettings Read(TomlTable table) =>
        new(table["baud"]?.WholeNumber(1, int.MaxValue) ?? Default.Baud)
        {
            DataBits = table["data_bits"]?.WholeNumber(7, 8) ?? Default.DataBits,
            Parity = table["parity"]?.Choice<Parity>() ?? Default.Parity,
            StopBits = table["stop_bits"]?.WholeNumber(1, 2) == 2 ? StopBits.Two : StopBits.One,
            Dtr = IsRaised(table["dtr"]),
            Rts = IsRaised(table["rts"]),
        };

    public static void Write(TomlText text, SerialSettings line) => text
        .Add("baud", line.Baud == Default.Baud ? null : line.Baud)
        .Add("data_bits", line.DataBits == Default.DataBits ? null : line.DataBits)
        .Add("parity", line.Parity == Default.Parity ? null : LinkTable.Word(line.Parity))
        .Add("stop_bits", line.StopBits == StopBits.Two ? 2 : null)
        .Add("dtr", line.Dtr ? null : false)
        .Add("rts", line.Rts ? null : false);

    private static bool IsRaised(TomlValue? value) =>
        value is null || (value.Content as bool? ?? throw value.Error($"{value.Key} must be true or false."));
}
