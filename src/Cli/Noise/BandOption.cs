using System.CommandLine.Parsing;
using System.Globalization;

namespace PolActors.Cli.Noise;

/// <summary>Bands of frequency, each typed as LOW:HIGH in hertz.</summary>
internal sealed class BandOption : Option<(double LowHz, double HighHz)[]>
{
    public BandOption(string name, string description)
        : base(name)
    {
        (Description, HelpName) = (description, "LOW:HIGH");
        CustomParser = result => [.. result.Tokens.Select(token => Parse(token.Value, result))];
    }

    private static double Number(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) ? value : double.NaN;

    private (double, double) Parse(string typed, ArgumentResult result)
    {
        if (Array.ConvertAll(typed.Split(':'), Number) is [>= 0 and var low, var high] && high > low)
        {
            return (low, high);
        }

        result.AddError($"{Name} must be two rising frequencies in hertz, such as 0.1:10, not '{typed}'.");
        return default;
    }
}
