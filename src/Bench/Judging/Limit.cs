using PolActors.Protocols.Toml;
using static System.FormattableString;

namespace PolActors.Bench.Judging;

/// <summary>The values that a quantity may have, ends included.</summary>
internal sealed record Limit(string Quantity, double? Min, double? Max)
{
    /// <summary>The width of the marginal band inside each end, in the quantity's unit.</summary>
    public double Margin { get; init; }

    /// <summary>Null for every channel that has no limit of its own on this quantity.</summary>
    public IReadOnlyList<TomlValue>? Channels { get; init; }

    public Outcome Judge(double value) =>
        double.IsNaN(value) ? Outcome.Error
        : value < Min || value > Max ? Outcome.Fail
        : value < Min + Margin || value > Max - Margin ? Outcome.Marginal
        : Outcome.Pass;

    public override string ToString() =>
        Min is null ? Invariant($"at most {Max:g}")
        : Max is null ? Invariant($"at least {Min:g}")
        : Invariant($"{Min:g} to {Max:g}");
}
