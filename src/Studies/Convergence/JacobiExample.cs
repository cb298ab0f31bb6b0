using PolActors.Studies.Running;

namespace PolActors.Studies.Convergence;

/// <summary>The 3×3 system of the paper's appendix, solved from zero by Jacobi's method and by Gauss-Seidel.</summary>
internal static class JacobiExample
{
    private const int Iterations = 50;
    private const double TwelveDigits = 1e-12;

    private static readonly double[][] Matrix = [[5, -2, 1], [5, -7, 1], [-2, 1, 6]];
    private static readonly double[] RightHandSide = [-1, 0, 1];
    private static readonly double[] Solution = [-0.3, -0.2, 0.1];

    /// <summary>x₀, x₁, …, by xᵢ ← xᵢ + (bᵢ − Σ Aᵢⱼ xⱼ) / Aᵢᵢ (the paper's appendix B).</summary>
    /// <param name="isGaussSeidel">Whether each row uses the components already updated in this iteration.</param>
    public static double[][] Iterates(bool isGaussSeidel)
    {
        List<double[]> iterates = [new double[3]];
        while (iterates.Count <= Iterations)
        {
            double[] next = [.. iterates[^1]];
            var seen = isGaussSeidel ? next : iterates[^1];
            foreach (var (i, row) in Matrix.Index())
            {
                next[i] += (RightHandSide[i] - row.Zip(seen, (a, x) => a * x).Sum()) / row[i];
            }

            iterates.Add(next);
        }

        return [.. iterates];
    }

    /// <summary>The greatest relative error of a component, after each iteration.</summary>
    public static double[] Errors(bool isGaussSeidel) =>
        [.. Iterates(isGaussSeidel).Select(x => x.Zip(Solution, (found, exact) => Math.Abs(found / exact - 1)).Max())];

    public static IEnumerable<Claim> Claims()
    {
        var (iterates, errors) = (Iterates(isGaussSeidel: false), Errors(isGaussSeidel: false));
        var (jacobi, seidel) = (IterationsNeeded(errors), IterationsNeeded(Errors(isGaussSeidel: true)));

        // The paper prints three decimals, so its rounding error is at most 5e-4.
        double[] found = [.. iterates[1], .. iterates[5]], printed = [-0.2, 0, 0.167, -0.291, -0.187, 0.102];
        yield return new Claim(
            "On the 3×3 example Jacobi passes (−0.200, 0, 0.167) and (−0.291, −0.187, 0.102), and converges.",
            $"x₁ = {Text(iterates[1])} and x₅ = {Text(iterates[5])}. Twelve digits take {jacobi} iterations.",
            found.Zip(printed).All(x => Math.Abs(x.First - x.Second) <= 5e-4) && errors[^1] < TwelveDigits)
        {
            Values = [("error_after_40", errors[40]), ("iterations_to_1e-12", jacobi)],
            Explanation = $"The paper has twelve digits after 40 iterations, but the relative error is then "
                + $"{errors[40]:0.0e0}. We take that for a slip, and leave it out of the claim.",
        };
        yield return new Claim(
            "Gauss-Seidel converges faster than Jacobi.",
            $"It needs {seidel} iterations for twelve digits, against {jacobi}.",
            seidel < jacobi)
        {
            Values = [("iterations_to_1e-12", seidel)],
        };
    }

    public static Html Plot()
    {
        double[] iterations = [.. Enumerable.Range(0, Iterations + 1).Select(k => (double)k)];
        return LinePlot.Draw(
            "The 3×3 example",
            new PlotAxis("Iteration") { Min = 0, MinStep = 1 },
            new PlotAxis("Greatest relative error", IsLogarithmic: true),
            [new("Jacobi", iterations, Errors(false)), new("Gauss-Seidel", iterations, Errors(true))]);
    }

    private static int IterationsNeeded(double[] errors) => Array.FindLastIndex(errors, e => e >= TwelveDigits) + 1;

    private static string Text(double[] x) => $"({string.Join(", ", x.Select(part => $"{part + 0.0:0.00000}"))})";
}
