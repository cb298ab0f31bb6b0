using MathNet.Numerics.Distributions;
using PolActors.Numerics.Fitting;
using PolActors.Readout.Filters;

namespace PolActors.Readout.Noise.Measuring;

/// <summary>
/// white² (1 + (knee / f)^slope) as seen through a response, in the stream's unit at the response's passband gain.
/// With a <see cref="Problem"/>, every parameter is null.
/// </summary>
/// <param name="ModelPsd">In each bin, as recorded: the best that the model can do, even where that is no fit.</param>
internal sealed record NoiseFit(NoiseBin[] Bins, double[] ModelPsd)
{
    private const int MinBins = 6;

    /// <summary>The deviance that a term must gain. Chance seldom gives white noise so much for a knee.</summary>
    private const double KneeCost = 12, TermCost = 4;

    /// <summary>A long stream shows flaws too small to matter: this share of the PSD is allowed in each bin.</summary>
    private const double Tolerance = 0.04;

    private const double MisfitChance = 1e-5, ScatterChance = 0.01, LargestWhiteError = 0.25;

    /// <summary>A term that widens the white level's error more than this is too like it, and counts in it.</summary>
    private const double MaxWidening = 3;

    public string? Problem { get; init; }

    public Measured? WhitePerRootHz { get; init; }

    /// <summary>Zero if no rise shows down to the lowest bin. The error is then that bin's frequency.</summary>
    public Measured? KneeHz { get; init; }

    /// <summary>Null also if there is no knee.</summary>
    public Measured? Slope { get; init; }

    /// <summary>White noise that enters after the bolometer's poles, where it shows beside the detector's.</summary>
    public Measured? AmplifierPerRootHz { get; init; }

    /// <summary>The poles leave no mark on the noise, so the white level and knee are the amplifier's.</summary>
    public bool IsAfterPoles { get; init; }

    public double ReducedChiSquare { get; init; } = double.NaN;

    public static NoiseFit Refused(string problem) => new([], []) { Problem = problem };

    public static NoiseFit Of(NoiseBin[] bins, TransferFunction transfer)
    {
        if (bins.Length < MinBins)
        {
            return Refused("too few frequencies were measured to fit the model");
        }

        var best = Choices(transfer).Select(terms => new WhittleFit(bins, terms)).MinBy(fit => fit.Deviance
            + (fit.Terms.HasFlag(NoiseTerms.Knee) ? KneeCost : 0)
            + TermCost * int.PopCount((int)(fit.Terms & (NoiseTerms.Amplifier | NoiseTerms.Floor))))!;
        var (model, freedom) = (Array.ConvertAll(bins, best.ModelOf), bins.Length - best.FreeCount);
        double ChiSquare(double tolerance) =>
            bins.Zip(model, (bin, psd) => bin.Deviance(psd) / (1 / bin.Averages + tolerance * tolerance)).Sum();
        double Chance(double tolerance) => 1 - ChiSquared.CDF(freedom, ChiSquare(tolerance));

        var fit = new NoiseFit(bins, model) { ReducedChiSquare = ChiSquare(0) / freedom };
        if (!double.IsFinite(fit.ReducedChiSquare) || Chance(Tolerance) < MisfitChance)
        {
            return fit with { Problem = "the spectrum does not have the model's shape" };
        }

        var scatter = Chance(0) < ScatterChance ? Math.Sqrt(fit.ReducedChiSquare) : 1;
        var unseen = Unseen(best, transfer);
        Measured Estimate(int parameter) => best.Estimate(parameter, unseen).Widened(scatter);
        Measured Exp(int parameter, double power) => (Estimate(parameter) * power).Exp();

        var (white, hasKnee) = (Exp(WhittleFit.White, 0.5), best.Terms.HasFlag(NoiseTerms.Knee));
        var knee = hasKnee ? Exp(WhittleFit.Knee, 1) : new Measured(0, bins[0].FrequencyHz);
        if (!(white.Error < LargestWhiteError * white.Value) || knee.Value > bins[^1].FrequencyHz)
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
    /// The terms that the data do not need. One that is just too weak to show would pass for white noise, and raise
    /// that level by about two of its errors, so the estimates allow for them.
    /// </summary>
    private static NoiseTerms Unseen(WhittleFit best, TransferFunction transfer)
    {
        double ErrorWith(NoiseTerms terms) => best.Estimate(WhittleFit.White, terms).Error;
        var most = MaxWidening * ErrorWith(NoiseTerms.White);
        return Choices(transfer).Select(terms => terms & (NoiseTerms.Amplifier | NoiseTerms.Floor)).Distinct()
            .Where(terms => ErrorWith(terms) < most).DefaultIfEmpty().MaxBy(ErrorWith);
    }

    /// <summary>Terms can be told apart only by a filter between the places where they enter.</summary>
    private static IEnumerable<NoiseTerms> Choices(TransferFunction transfer)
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
