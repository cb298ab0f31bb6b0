namespace PolActors.Readout.Optics;

/// <summary>Acts on the Stokes vector (I, Q, U, V). Unlike Jones matrices, these add over a band or a beam.</summary>
internal sealed class MuellerMatrix(Func<int, int, double> entryAt)
{
    public const int I = 0, Q = 1, U = 2, V = 3;

    private const int Size = 4;
    private const double Tolerance = 1e-9; // Of M_II. A convention, well above rounding.

    private readonly double[] _entries =
        [.. Enumerable.Range(0, Size * Size).Select(index => entryAt(index / Size, index % Size))];

    public static MuellerMatrix Identity { get; } = new((row, column) => row == column ? 1 : 0);

    public double this[int row, int column] => _entries[(row * Size) + column];

    public static MuellerMatrix operator *(MuellerMatrix a, MuellerMatrix b) =>
        new((row, column) => Enumerable.Range(0, Size).Sum(k => a[row, k] * b[k, column]));

    /// <summary>The Jones matrix up to an overall phase. Null for a depolarizing element, which has none.</summary>
    public JonesMatrix? ToJones()
    {
        // Σ Mᵢⱼ σᵢ X σⱼ = 2 J tr(J† X), so any X gives a multiple of J. One of the four σ must give a large one.
        var multiple = JonesMatrix.Pauli.Select(Sandwich).MaxBy(Power);
        var power = Power(multiple);
        var jones = power > 0 ? Math.Sqrt(Math.Abs(this[I, I]) / power) * multiple : default;
        return jones.ToMueller()._entries.Zip(_entries, (a, b) => Math.Abs(a - b)).Max() <= Tolerance * this[I, I]
            ? jones
            : null;
    }

    private static double Power(JonesMatrix jones) => (jones * jones.Adjoint).Trace.Real / 2;

    private JonesMatrix Sandwich(JonesMatrix filling) => _entries
        .Select((entry, index) => entry * (JonesMatrix.Pauli[index / Size] * filling * JonesMatrix.Pauli[index % Size]))
        .Aggregate((sum, term) => sum + term);
}
