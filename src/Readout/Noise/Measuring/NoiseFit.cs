using MathNet.Numerics.Distributions;
using PolActors.Readout.Filters;

namespace PolActors.Readout.Noise.Measuring;

/// <summary>
/// white² (1 + (knee / f)^slope) as seen through a response, in the stream's unit at the response's passband gain.
/// With a <see cref="Problem"/>, every parameter is null.
/// </summary>
/// <param name="ModelPsd">The best model in each bin, as recorded, even if it does not fit.</param>
internal sealed record NoiseFit(NoiseBin[] Bins, double[] ModelPsd)
{
    private const int MinBins = 6; // One more than the fullest model has parameters.

    /// <summary>The Δχ² that justifies a term, by convention: p = 0.25% for knee and slope, else 2σ.</summary>
    private const double KneePenalty = 12, TermPenalty = 4;

    /// <summary>The fractional error allowed in each bin, or long streams would never fit. A convention.</summary>
    private const double Tolerance = 0.04;

    // Conventions: the p-values that reject the fit and that inflate its errors, and the white level's worst error.
    private const double MisfitPValue = 1e-5, ScatterPValue = 0.01, MaxWhiteError = 0.25;

    /// <summary>A term that inflates the white level's error more is degenerate with it. A convention.</summary>
    private const double MaxErrorInflation = 3;

    public string? Problem { get; init; }

    public Measured? WhitePerRootHz { get; init; }

    /// <summary>Zero if no rise shows down to the lowest bin. The error is then that bin's frequency.</summary>
    public Measured? KneeHz { get; init; }

    /// <summary>Null also if there is no knee.</summary>
    public Measured? Slope { get; init; }

    /// <summary>White noise that enters after the bolometer's poles, where it shows beside the detector's.</summary>
    public Measured? AmplifierPerRootHz { get; init; }

    /// <summary>The noise does not show the poles, so the white level and knee are the amplifier's.</summary>
    public bool IsAfterPoles { get; init; }

    public double ReducedChiSquare { get; init; } = double.NaN;

    public static NoiseFit Failed(string problem) => new([], []) { Problem = problem };

    public static NoiseFit Of(NoiseBin[] bins, TransferFunction transfer, double minSlope = WhittleFit.MinSlope)
    {
        if (bins.Length < MinBins)
        {
            return Failed("too few frequencies were measured to fit the model");
        }

        var fits = CandidateModels(transfer).Select(terms => new WhittleFit(bins, terms, minSlope));
        var best = fits.MinBy(fit => fit.Deviance
            + (fit.Terms.HasFlag(NoiseTerms.Knee) ? KneePenalty : 0)
            + TermPenalty * int.PopCount((int)(fit.Terms & (NoiseTerms.Amplifier | NoiseTerms.Floor))))!;
        var (model, freedom) = (Array.ConvertAll(bins, best.ModelOf), bins.Length - best.FreeCount);
        double ChiSquare(double tolerance) =>
            bins.Zip(model, (bin, psd) => bin.Deviance(psd) / (1 / bin.Averages + tolerance * tolerance)).Sum();
        double PValue(double tolerance) => 1 - ChiSquared.CDF(freedom, ChiSquare(tolerance));

        var fit = new NoiseFit(bins, model) { ReducedChiSquare = ChiSquare(0) / freedom };
        if (!double.IsFinite(fit.ReducedChiSquare) || PValue(Tolerance) < MisfitPValue)
        {
            return fit with { Problem = "the spectrum does not have the model's shape" };
        }

        var scatter = PValue(0) < ScatterPValue ? Math.Sqrt(fit.ReducedChiSquare) : 1;
        var undetected = UndetectedTerms(best, transfer);
        Measured Estimate(int parameter) => best.Estimate(parameter, undetected).WithErrorScaled(scatter);
        Measured Exp(int parameter, double power) => (Estimate(parameter) * power).Exp();

        var (white, hasKnee) = (Exp(WhittleFit.White, 0.5), best.Terms.HasFlag(NoiseTerms.Knee));
        var knee = hasKnee ? Exp(WhittleFit.Knee, 1) : new Measured(0, bins[0].FrequencyHz);
        if (!(white.Error < MaxWhiteError * white.Value) || knee.Value > bins[^1].FrequencyHz)
        {
            return fit with { Problem = "the spectrum reaches no white level" };
        }

        return fit with
        {
            WhitePerRootHz = white,
            KneeHz = knee,
            Slope = hasKnee ? Estimate(WhittleFit.Slope) : null,
            AmplifierPerRootHz = best.Terms.HasFlag(NoiseTerms.Amplifier) ? Exp(WhittleFit.Amplifier, 0.5) : null,
            IsAfterPoles = best.Terms.HasFlag(NoiseTerms.AfterPoles),
        };
    }

    /// <summary>
    /// The undetected terms to marginalize over. One just below detection would be absorbed into the white level, and
    /// raise it by about 2σ.
    /// </summary>
    private static NoiseTerms UndetectedTerms(WhittleFit best, TransferFunction transfer)
    {
        double ErrorWith(NoiseTerms terms) => best.Estimate(WhittleFit.White, terms).Error;
        var maxError = MaxErrorInflation * ErrorWith(NoiseTerms.White);
        return CandidateModels(transfer).Select(terms => terms & (NoiseTerms.Amplifier | NoiseTerms.Floor)).Distinct()
            .Where(terms => ErrorWith(terms) < maxError).DefaultIfEmpty().MaxBy(ErrorWith);
    }

    /// <summary>Terms can be told apart only by a filter between the places where they enter.</summary>
    private static IEnumerable<NoiseTerms> CandidateModels(TransferFunction transfer)
    {
        NoiseTerms[] knees = [NoiseTerms.White, NoiseTerms.Knee];
        NoiseTerms[] floors = transfer.AntiAlias is null ? [NoiseTerms.White] : [NoiseTerms.White, NoiseTerms.Floor];
        NoiseTerms[] places = transfer.BolometerPoles.Count == 0
            ? [NoiseTerms.White]
            : [NoiseTerms.White, NoiseTerms.Amplifier, NoiseTerms.AfterPoles];
        return from knee in knees from floor in floors from place in places select knee | floor | place;
    }
}

/// <summary>
/// Which terms a model has, of |H|² white² (1 + (knee / f)^slope) + |Z|² amplifier² + floor². Its parameters are
/// ln white², ln knee, slope, ln amplifier² and ln floor².
/// </summary>
[Flags]
internal enum NoiseTerms
{
    White = 0,
    Knee = 1,
    Amplifier = 2,
    Floor = 4,

    /// <summary>The first term has |Z|² for |H|²: the noise enters after the bolometer's poles.</summary>
    AfterPoles = 8,
}
