using PolActors.Protocols.Scpi;
using PolActors.Storage.Toml;

namespace PolActors.Storage.Instruments;

/// <summary>The keys that say where an instrument is and how to talk to it, for a sensor or a plan's output.</summary>
internal static class InstrumentPortKeys
{
    public static readonly string[] Keys = ["port", .. SerialKeys.Keys, "line_ending", "echo", "boot_s", "timeout_s"];

    /// <param name="example">A port, for the message if there is none.</param>
    public static InstrumentPortSettings Read(TomlTable table, string example)
    {
        var address = table.Require("port", example);
        var text = address.Text();
        if (text == "" || text.Any(char.IsControl) || (text.Contains("://", StringComparison.Ordinal) && !IsTcp(text)))
        {
            throw address.Error("port must be a serial port, or tcp://HOST:PORT. SCPI's usual port is 5025.");
        }

        var usual = new InstrumentPortSettings(text);
        return usual with
        {
            Serial = SerialKeys.Read(table, usual.Serial.Baud),
            LineEnding = table["line_ending"] is { } ending ? ReadEnding(ending) : usual.LineEnding,
            MayEcho = table["echo"]?.Boolean() ?? usual.MayEcho,
            BootS = table["boot_s"]?.Number(Bounds.Between(0, 3600)) ?? usual.BootS,
        };
    }

    public static double? ReadTimeoutS(TomlTable table) => table["timeout_s"]?.Number(Bounds.Between(0.01, 86400));

    public static string ReadCommand(TomlValue command) => command.Text().Any(char.IsControl)
        ? throw command.Error($"{command.Key} takes lines without their endings. Choose the ending with line_ending.")
        : command.Text();

    public static void Write(TomlText text, InstrumentPortSettings settings)
    {
        var usual = new InstrumentPortSettings(settings.Address);
        SerialKeys.Write(text.Add("port", settings.Address), settings.Serial, usual.Serial.Baud);
        text.Add("line_ending", settings.LineEnding == usual.LineEnding ? null : LinkTable.NameOf(settings.LineEnding))
            .Add("echo", settings.MayEcho ? null : false)
            .Add("boot_s", settings.BootS == usual.BootS ? null : settings.BootS);
    }

    private static LineEnding ReadEnding(TomlValue value) => value.Text() switch
    {
        "\n" => LineEnding.Lf,
        "\r" => LineEnding.Cr,
        "\r\n" => LineEnding.CrLf,
        _ => value.Choice<LineEnding>(),
    };

    private static bool IsTcp(string address) =>
        address.StartsWith(InstrumentPortSettings.TcpScheme, StringComparison.Ordinal)
        && Uri.TryCreate(address, UriKind.Absolute, out var uri) && uri.Port > 0;
}
