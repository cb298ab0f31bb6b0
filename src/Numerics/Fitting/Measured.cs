using System.Globalization;

namespace PolActors.Numerics.Fitting;

/// <summary>A value with its standard error.</summary>
internal readonly record struct Measured(double Value, double Error)
{
    public double RelativeError => Error / Math.Abs(Value);

    public static Measured operator *(Measured measured, double factor) =>
        new(measured.Value * factor, measured.Error * Math.Abs(factor));

    /// <summary>The difference of two independent measurements.</summary>
    public static Measured operator -(Measured a, Measured b) => new(a.Value - b.Value, double.Hypot(a.Error, b.Error));

    /// <summary>The ratio of two independent measurements.</summary>
    public static Measured operator /(Measured a, Measured b) =>
        new(a.Value / b.Value, double.Hypot(a.Error, a.Value / b.Value * b.Error) / Math.Abs(b.Value));

    public Measured WithErrorScaled(double factor) => this with { Error = Error * factor };

    /// <summary>e to this power, for a parameter that was fitted as its logarithm.</summary>
    public Measured Exp() => new(Math.Exp(Value), Math.Exp(Value) * Error);

    /// <summary>Two digits of the error, and the value to the same place: 158.52 ± 0.13.</summary>
    public override string ToString()
    {
        var digits = double.IsNormal(Error) && double.IsNormal(Value)
            ? (int)Math.Clamp(Math.Floor(Math.Log10(Math.Abs(Value))) - Math.Floor(Math.Log10(Error)) + 2, 1, 9)
            : 6;
        return $"{Rounded(Value, digits)} ± {Rounded(Error, 2)}";
    }

    // Through a double again, so that 1200 is not written as 1.2e+03.
    private static string Rounded(double value, int digits) =>
        double.Parse(value.ToString($"g{digits}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture)
            .ToString("g9", CultureInfo.InvariantCulture);
}
