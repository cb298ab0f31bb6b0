using PolActors.Readout.Bolometers;
using PolActors.Readout.Fitting;
using PolActors.Readout.Instruments;

namespace PolActors.Readout.Electronics;

/// <summary>
/// Fits a load curve: V = offset + gain · <see cref="Thermistor.VoltsAt"/>(bias). The circuit, R(T) and the bath are
/// known; the parameters are ln G₀, β, the optical power and the offset.
/// </summary>
internal sealed record LoadCurveFit(ThermistorCircuit Known, DriveLevel[] Levels, LeastSquaresFit Fit)
{
    // The limits of a usable fit are conventions.
    private const int MinLevels = 12; // Three for each parameter.
    private const double MaxRelativeError = 0.2; // Of G₀.
    private const double MaxMisfit = 0.02; // The residuals' scatter over the largest voltage.
    private const double MinResistanceFall = 0.2;

    /// <summary>At the bath's temperature.</summary>
    public Measured ConductanceWPerK => Fit[0].Exp();

    public Measured Beta => Fit[1];

    public Measured OpticalW => Derive(thermistor => thermistor.OpticalW);

    /// <summary>The bias of the sweep at which the response to light is greatest.</summary>
    public double BestBiasV =>
        Levels.Select(level => Math.Abs(level.Drive)).MaxBy(biasV => ResponsivityAt(Fitted, biasV));

    /// <summary>The magnitude of dV/dQ across the thermistor, at <see cref="BestBiasV"/>.</summary>
    public Measured ResponsivityVPerW
    {
        get
        {
            var biasV = BestBiasV;
            return Derive(thermistor => ResponsivityAt(thermistor, biasV));
        }
    }

    /// <summary>With no bias.</summary>
    public Measured ResistanceOhm => Derive(thermistor => thermistor.ResistanceOhmAt(thermistor.KelvinAtPower(0)));

    public FitWarning? Warning =>
        RobustStatistics.Scatter(Levels.Select(level => level.Volts - ModelAt(level.Drive)))
            > MaxMisfit * Levels.Max(level => Math.Abs(level.Volts - Fit.Parameters[3]))
            ? FitWarning.ModelDoesNotFit(
                $"The volts follow no thermistor's load curve. Check the load, the gain and R(T).")
            : !(ConductanceWPerK.RelativeError < MaxRelativeError && ResistanceFall > MinResistanceFall)
                ? FitWarning.TooLittleCoverage($"The bias hardly warms the thermistor. Sweep it further.")
                : FitWarning.UnlessConverged(Fit);

    private Thermistor Fitted => ThermistorOf(Known, Fit.Parameters);

    // From the data, between a tenth of the bias and all of it: the fit is unconstrained below the first level.
    private double ResistanceFall
    {
        get
        {
            var (low, high) = (Levels.MinBy(level => Math.Abs(level.Drive - (Levels[^1].Drive / 10)))!, Levels[^1]);
            return 1 - (PointAt(high.Drive, high.Volts).Ohm / PointAt(low.Drive, low.Volts).Ohm);
        }
    }

    /// <summary>Null if too few levels give a resistance that the thermistor can have.</summary>
    public static LoadCurveFit? Of(double[] biasV, double[] volts, ThermistorCircuit known)
    {
        var levels = Array.FindAll(DriveLevel.Of(biasV, volts), level => level.Samples > 0);
        var offsetV = levels.MinBy(level => Math.Abs(level.Drive))?.Volts ?? 0;
        var warm = levels.Select(level => PointOf(known, level.Drive, level.Volts - offsetV))
            .Where(point => point.Ohm > known.Thermistor.R0Ohm && point.PowerW > 0).OrderBy(point => point.PowerW)
            .Select(point => (point.PowerW, Kelvin: known.Thermistor.KelvinAtResistance(point.Ohm))).ToList();
        if (warm.Count < MinLevels)
        {
            return null;
        }

        var (cool, hot) = (warm[warm.Count / 4], warm[^1]);
        var slope = Math.Abs((hot.PowerW - cool.PowerW) / (hot.Kelvin - cool.Kelvin));
        return new(known, levels, LeastSquares.FitRobustly(
            at => Array.ConvertAll(levels, level =>
                (level.Volts - Model(known, at, level.Drive)) * Math.Sqrt(level.Samples)),
            [Math.Log(slope), 1, 0, offsetV]));
    }

    public double ModelAt(double biasV) => Model(Known, Fit.Parameters, biasV);

    /// <summary>The electrical power and the resistance that a reading implies.</summary>
    public (double PowerW, double Ohm) PointAt(double biasV, double volts) =>
        PointOf(Known, biasV, volts - Fit.Parameters[3]);

    private static (double PowerW, double Ohm) PointOf(ThermistorCircuit known, double biasV, double amplifiedV)
    {
        var volts = amplifiedV / known.DcGain;
        var amps = (biasV - volts) / known.LoadOhm;
        return (volts * amps, volts / amps);
    }

    // The optical power is fitted in units of G₀ T_bath, which makes it of order one.
    private static Thermistor ThermistorOf(ThermistorCircuit known, double[] at) => known.Thermistor with
    {
        ConductanceWPerK = Math.Exp(at[0]),
        Beta = at[1],
        OpticalW = at[2] * Math.Exp(at[0]) * known.Thermistor.BathK,
    };

    private static double Model(ThermistorCircuit known, double[] at, double biasV) =>
        at[3] + (known.DcGain * ThermistorOf(known, at).VoltsAt(biasV, known.LoadOhm));

    private double ResponsivityAt(Thermistor thermistor, double biasV)
    {
        var volts = thermistor.VoltsAt(biasV, Known.LoadOhm);
        return -thermistor.ResponsivityAt(volts * (biasV - volts) / Known.LoadOhm, Known.LoadOhm);
    }

    private Measured Derive(Func<Thermistor, double> quantity) => Fit.Derive(at => quantity(ThermistorOf(Known, at)));
}
