using System.Globalization;
using PolActors.Bench.Procedures;
using PolActors.Protocols.Scpi;
using PolActors.Storage.Instruments;

namespace PolActors.Bench.Plans;

/// <summary>A plan's <c>[[output]]</c> tables, which send settings to another instrument or to the operator.</summary>
internal static class OutputTable
{
    private const string Placeholder = "{value}";

    /// <summary>A convention, which leaves a stage time to move.</summary>
    private const double DefaultTimeoutS = 30;

    public static Dictionary<string, IExternalOutput> ReadAll(TomlValue? list, AskOperator ask, InstrumentPorts ports)
    {
        var outputs = new Dictionary<string, IExternalOutput>();
        foreach (var table in list?.Tables(["name", "commands", "prompt", "rest", .. InstrumentPortKeys.Keys]) ?? [])
        {
            var name = table.Require("name", "\"POLARIZER\"");
            var output = new Output(
                ReadSetter(table, ask, ports),
                table["rest"]?.Number(Bounds.Any),
                NeedsOperator: table["prompt"] is not null);
            if (!outputs.TryAdd(name.Text(), output))
            {
                throw name.Error($"another output is called {TomlText.Quote(name.Text())}. Remove one.");
            }
        }

        return outputs;
    }

    private static Func<double, CancellationToken, Task> ReadSetter(
        TomlTable table, AskOperator ask, InstrumentPorts ports)
    {
        if (table["prompt"]?.Text() is { } prompt)
        {
            table.AllowOnly("name", "prompt", "rest");
            return (value, cancellation) => ask(Fill(prompt, value), cancellation);
        }

        var port = ports.At(InstrumentPortKeys.Read(table, "\"/dev/ttyUSB1\", or give a prompt for the operator"));
        var timeout = TimeSpan.FromSeconds(InstrumentPortKeys.ReadTimeoutS(table) ?? DefaultTimeoutS);
        string[] commands =
        [
            .. table.Require("commands", "[\"VOLT {value}\", \"*OPC?\"]").List().Select(InstrumentPortKeys.ReadCommand),
        ];
        return (value, cancellation) =>
            port.SendAsync([.. commands.Select(each => Fill(each, value))], timeout, cancellation);
    }

    private static string Fill(string template, double value) =>
        template.Replace(Placeholder, value.ToString("G12", CultureInfo.InvariantCulture), StringComparison.Ordinal);

    private sealed record Output(Func<double, CancellationToken, Task> Set, double? Rest, bool NeedsOperator)
        : IExternalOutput
    {
        public Task SetAsync(double value, CancellationToken cancellation) => Set(value, cancellation);
    }
}
