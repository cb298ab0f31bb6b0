namespace PolActors.Readout.Bias;

/// <summary>So many samples of the board give so many of the demodulated stream, in lowest terms.</summary>
internal readonly record struct RateRatio(int Inputs, int Outputs)
{
    /// <summary>Bounds the filter's table, which has a row for each.</summary>
    private const int MaxOutputs = 1024;

    /// <summary>The inputs between two outputs.</summary>
    public double Period => (double)Inputs / Outputs;

    /// <summary>The nearest ratio that repeats within about a second, since a run's frame must hold it whole.</summary>
    public static RateRatio Nearest(double inputHz, double outputHz)
    {
        var period = inputHz / outputHz;
        var best = new RateRatio((int)Math.Round(period), 1);
        for (var outputs = 2; outputs <= Math.Min(Math.Ceiling(outputHz), MaxOutputs); outputs++)
        {
            var ratio = new RateRatio((int)Math.Round(period * outputs), outputs);
            best = Math.Abs(ratio.Period - period) < Math.Abs(best.Period - period) ? ratio : best;
        }

        return best;
    }

    /// <summary>The last input at or before an output.</summary>
    public long InputAt(long output) => output * Inputs / Outputs;

    /// <summary>How many outputs come before an input, which is also the first output at or after it.</summary>
    public long OutputsBefore(long input) => (Math.Max(0, input) * Outputs + Inputs - 1) / Inputs;
}
