using System.Globalization;
using PolActors.Bench.Procedures;
using PolActors.Protocols.Scpi;

namespace PolActors.Bench.Plans;

/// <summary>A plan's <c>[[output]]</c> tables, which send settings to another instrument or to the operator.</summary>
internal static class OutputTable
{
    private const string Placeholder = "{value}";

    public static Dictionary<string, IExternalOutput> ReadAll(TomlValue? list, AskOperator ask)
    {
        var outputs = new Dictionary<string, IExternalOutput>();
        foreach (var table in list?.Tables("name", "port", "baud", "commands", "timeout_s", "prompt", "rest") ?? [])
        {
            var name = table.Require("name", "\"POLARIZER\"");
            var output = new Output(
                ReadSetter(table, ask), table["rest"]?.Number(Bounds.Any), NeedsOperator: table["prompt"] is not null);
            if (!outputs.TryAdd(name.Text(), output))
            {
                throw name.Error($"another output is called {TomlText.Quote(name.Text())}. Remove one.");
            }
        }

        return outputs;
    }

    private static Func<double, CancellationToken, Task> ReadSetter(TomlTable table, AskOperator ask)
    {
        if (table["prompt"]?.Text() is { } prompt)
        {
            table.AllowOnly("name", "prompt", "rest");
            return (value, cancellation) => ask(Fill(prompt, value), cancellation);
        }

        var address = table.Require("port", "\"/dev/ttyUSB1\", or give a prompt for the operator");
        var text = address.Text();
        if (text == "" || (text.Contains("://", StringComparison.Ordinal) && !IsTcp(text)))
        {
            throw address.Error("port must be a serial port, or tcp://HOST:PORT. SCPI's usual port is 5025.");
        }

        var port = new ScpiPort(
            text,
            table["baud"]?.WholeNumber(1, int.MaxValue) ?? 9600,
            TimeSpan.FromSeconds(table["timeout_s"]?.Number(Bounds.Between(0.01, 86400)) ?? 30));
        string[] commands = [.. table.Require("commands", "[\"VOLT {value}\", \"*OPC?\"]").List().Select(ReadCommand)];
        return (value, cancellation) => port.SendAsync([.. commands.Select(each => Fill(each, value))], cancellation);
    }

    private static bool IsTcp(string address) => address.StartsWith(ScpiPort.TcpScheme, StringComparison.Ordinal)
        && Uri.TryCreate(address, UriKind.Absolute, out var uri) && uri.Port > 0;

    private static string ReadCommand(TomlValue command) => command.Text().Any(char.IsControl)
        ? throw command.Error("a command is one line, and the bench ends it. List each line as a command.")
        : command.Text();

    private static string Fill(string template, double value) =>
        template.Replace(Placeholder, value.ToString("G12", CultureInfo.InvariantCulture), StringComparison.Ordinal);

    private sealed record Output(Func<double, CancellationToken, Task> Set, double? Rest, bool NeedsOperator)
        : IExternalOutput
    {
        public Task SetAsync(double value, CancellationToken cancellation) => Set(value, cancellation);
    }
}
