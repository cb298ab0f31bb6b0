namespace PolActors.Protocols.Toml;

/// <summary>The finite numbers that a key may hold, and the words that tell a user so.</summary>
internal sealed record Bounds(Func<double, bool> Contains, string Description)
{
    public static Bounds Any { get; } = new(_ => true, "a finite number");

    public static Bounds Positive { get; } = new(value => value > 0, "a number above 0");

    public static Bounds NotNegative { get; } = new(value => value >= 0, "a number, 0 or more");

    public static Bounds NotZero { get; } = new(value => value != 0, "a number other than 0");

    public static Bounds Between(double least, double most) => new(
        value => value >= least && value <= most,
        FormattableString.Invariant($"a number from {least:G} to {most:G}"));
}
