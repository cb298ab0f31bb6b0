using System.Globalization;
using PolActors.Mapping.Sky;

namespace PolActors.Cli.Terminal;

/// <summary>Limits on options: <c>new Option&lt;double&gt;("--hours").Positive()</c>. Each also refuses NaN.</summary>
internal static class OptionRules
{
    public static Option<T> NewOption<T>(string name, string description) => new(name) { Description = description };

    public static Option<T> NewOption<T>(string name, string helpName, string description) =>
        new(name) { HelpName = helpName, Description = description };

    public static Option<T> Finite<T>(this Option<T> option) => option.Require(_ => true, "a finite number");

    public static Option<T> Positive<T>(this Option<T> option) => option.Require(value => value > 0, "more than 0");

    public static Option<T> NotNegative<T>(this Option<T> option) => option.Require(value => value >= 0, "0 or more");

    public static Option<T> InRange<T>(this Option<T> option, double min, double max) => option.Require(
        value => value >= min && value <= max, FormattableString.Invariant($"from {min} to {max}"));

    public static Option<T> Nside<T>(this Option<T> option) =>
        option.CheckNumber((value, _) => Healpix.NsideProblem((long)value));

    /// <summary>Accepts an enum's names in any case, and lists them in lower case. T may be nullable.</summary>
    public static Option<T> Choice<T>(this Option<T> option)
    {
        var type = Nullable.GetUnderlyingType(typeof(T)) ?? typeof(T);
        return option.OneOf(
            [.. Enum.GetNames(type).Select(name => (name.ToLowerInvariant(), (T)Enum.Parse(type, name)))]);
    }

    /// <summary>Accepts these words, in any case.</summary>
    public static Option<T> OneOf<T>(this Option<T> option, params (string Word, T Value)[] choices)
    {
        option.HelpName = string.Join('|', choices.Select(choice => choice.Word));
        option.CustomParser = result =>
        {
            var typed = result.Tokens[0].Value;
            var chosen = Array.Find(choices, choice => choice.Word.Equals(typed, StringComparison.OrdinalIgnoreCase));
            if (chosen.Word is null)
            {
                result.AddError($"{option.Name} must be one of {option.HelpName}, not '{typed}'.");
            }

            return chosen.Value;
        };
        return option;
    }

    private static Option<T> Require<T>(this Option<T> option, Func<double, bool> holds, string rule) =>
        option.CheckNumber((value, typed) =>
            double.IsFinite(value) && holds(value) ? null : $"{option.Name} must be {rule}, not {typed}.");

    /// <summary>Reads the text itself, because the library would take "1,5" for 15.</summary>
    private static Option<T> CheckNumber<T>(this Option<T> option, Func<double, string, string?> problemWith)
    {
        option.Validators.Add(result =>
        {
            foreach (var typed in result.Tokens.Select(token => token.Value))
            {
                var problem = double.TryParse(typed, NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
                    ? problemWith(value, typed)
                    : $"{option.Name} must be a number, with no comma or unit, not '{typed}'.";
                if (problem is not null)
                {
                    result.AddError(problem);
                }
            }
        });
        return option;
    }
}
