using PolActors.Studies.Running;
using static PolActors.Reports.Pages.NumberFormat;

namespace PolActors.Studies.Modulation;

/// <param name="Skies">For each sky: by the general method, from sky rotation alone to the spinning plate.</param>
/// <param name="Pairs">From the run with sky rotation alone.</param>
/// <param name="FlatPixels">The spinning plate again, on a sky with no detail within the map's pixels.</param>
/// <param name="Noisy">Sky rotation alone again, with noise.</param>
/// <param name="Modes">In each band of <paramref name="Multipoles"/>.</param>
internal sealed record ModulationClaims(
    IReadOnlyList<Recovery[]> Skies,
    Recovery Pairs,
    Recovery FlatPixels,
    Recovery Noisy,
    double[] Multipoles,
    double[] Modes)
{
    /// <summary>Conventions for the paper's "nearly as effective", "well below" and "dominated by".</summary>
    private const double MinFractionOfReduction = 0.75, MaxResidualOverNoise = 0.2, MinFractionOfVariance = 0.5;

    public IEnumerable<Claim> All =>
        [Falling(), PairsNearlyAsGood(), LargeScales(), Pixelization(), BelowNoise(), Transfer()];

    private Recovery Unmodulated => Skies[0][0];

    private Recovery Spinning => Skies[0][^1];

    private int BandsPerThird => Multipoles.Length / 3;

    private static string Listed(IEnumerable<double> values) => string.Join(", ", values.Select(Rounded));

    private Claim Falling()
    {
        double[] OverSkies(Func<Recovery, double> rms) =>
            [.. Skies[0].Select((_, scheme) => Skies.Select(sky => rms(sky[scheme])).RootMeanSquare())];

        var (rms, withMean) = (OverSkies(scheme => scheme.RmsMicroK), OverSkies(scheme => scheme.RmsWithMeanMicroK));
        var alone = string.Join("; ", Skies.Select(sky => Listed(sky.Select(scheme => scheme.RmsMicroK))));
        return new(
            "The residuals in Q and U fall from sky rotation alone, to hourly steps, to steps each scan, to 350 mHz.",
            $"Their rms is {Listed(rms)} µK, and each must be under the one before. The field's mean Q and U are "
                + "subtracted, because with sky rotation alone their signal lies below the kernel's cut and is barely "
                + $"measured. With the means left in, the rms is {Listed(withMean)} µK.",
            rms.Zip(rms.Skip(1)).All(next => next.Second < next.First))
        {
            Values =
            [
                .. Skies[0].Zip(rms, (scheme, value) => (scheme.Key, value)),
                .. Skies[0].Zip(withMean, (scheme, value) => ($"with_mean_{scheme.Key}", value)),
            ],
            Explanation = $"Sky by sky: {alone}. A few large modes hold much of the residuals, so one sky may put "
                + "neighbouring schemes in either order. Apart from the check of the transfer function, the rest of "
                + "this page is of the first sky.",
        };
    }

    private Claim PairsNearlyAsGood()
    {
        var share = (Unmodulated.RmsMicroK - Pairs.RmsMicroK) / (Unmodulated.RmsMicroK - Spinning.RmsMicroK);
        return new(
            "Differencing pairs, with no plate, does nearly as well as a plate.",
            $"It leaves {Rounded(Pairs.RmsMicroK)} µK, and so brings {share:0%} of the fall that the spinning plate "
                + $"does. It must bring {MinFractionOfReduction:0%}.",
            share >= MinFractionOfReduction && Pairs.RmsMicroK < Unmodulated.RmsMicroK)
        {
            Values = [(Pairs.Key, Pairs.RmsMicroK), ("share_of_fall", share)],
            Explanation = "It can beat the plate, because the detail of I within a pixel cancels in a difference. "
                + "As in the paper, gains and beams are perfect here.",
        };
    }

    internal Claim LargeScales()
    {
        var power = Unmodulated.PolarizedResidualPower;
        var ratio = power[..BandsPerThird].Average() / power[^BandsPerThird..].Average();

        // A white residual gives 1. With 2ν modes of E and B, each low band has a relative variance of 1 / ν.
        var limit = 1 + Claim.MaxSigmas * Math.Sqrt(Modes[..BandsPerThird].Sum(modes => 1 / modes)) / BandsPerThird;
        return new(
            "With no plate, the residuals are greatest on large scales.",
            $"Their C_ℓ up to ℓ = {Multipoles[BandsPerThird - 1]:0} is {Rounded(ratio)} times that from "
                + $"ℓ = {Multipoles[^BandsPerThird]:0}. It must be over {limit:F1}, to rule out a white residual.",
            ratio > limit)
        {
            Values = [("power_ratio", ratio)],
        };
    }

    private Claim Pixelization()
    {
        var share = 1 - Math.Pow(FlatPixels.RmsMicroK / Spinning.RmsMicroK, 2);
        return new(
            "What a spinning plate leaves comes mostly from the pixels' size.",
            $"A sky that is flat within each of the map's pixels leaves {Rounded(FlatPixels.RmsMicroK)} µK, so their "
                + $"size makes {share:0.0%} of the variance.",
            share > MinFractionOfVariance)
        {
            Values = [(FlatPixels.Key, FlatPixels.RmsMicroK), ("share_of_variance", share)],
        };
    }

    private Claim BelowNoise() => new(
        "Even with no plate, the residuals are well below the noise in the maps.",
        $"They are {Rounded(Unmodulated.RmsMicroK / Noisy.RmsMicroK)} of the {Rounded(Noisy.RmsMicroK)} µK that the "
            + $"same run leaves with its noise, and must be under {MaxResidualOverNoise}.",
        Unmodulated.RmsMicroK < MaxResidualOverNoise * Noisy.RmsMicroK)
    {
        Values = [(Noisy.Key, Noisy.RmsMicroK)],
    };

    /// <summary>Holds the spinning plate's F_ℓ, averaged over the skies, to its expectation in every band.</summary>
    internal Claim Transfer()
    {
        double WorstSigmas(Index scheme) => Multipoles.Select((multipole, band) =>
        {
            var expected = Skies.Select(sky => sky[scheme].ExpectedTransfer(band, multipole, Modes[band])).ToArray();
            return (Skies.Sum(sky => sky[scheme].Transfer.EE[band]) - expected.Sum(each => each.Value))
                / Math.Sqrt(expected.Sum(each => each.Error * each.Error));
        }).MaximumAbsolute();
        static double Departure(Recovery scheme) => scheme.Transfer.EE.Select(f => f - 1).MaximumAbsolute();

        var (sigmas, unmodulated) = (WorstSigmas(^1), WorstSigmas(0));
        var (highest, error) = Spinning.ExpectedTransfer(Multipoles.Length - 1, Multipoles[^1], Modes[^1]);
        return new(
            "At 350 mHz, the transfer function of EE is 1 apart from the effects of pixelization.",
            $"Every band is within {sigmas:F1} σ of what pixelization predicts (limit {Claim.MaxSigmas}); sky rotation "
                + $"alone is {Rounded(unmodulated)} σ away. On the first sky, the greatest departure from 1 is "
                + $"{Rounded(Departure(Unmodulated))} with sky rotation alone, {Rounded(Departure(Spinning))} at "
                + $"350 mHz and {Rounded(Departure(Pairs))} with pairs.",
            sigmas < Claim.MaxSigmas)
        {
            Values =
            [
                .. Multipoles.Zip(Spinning.Transfer.EE, (multipole, f) => ($"ee_350_mhz_at_{multipole:0}", f)),
                ("worst_sigmas", sigmas), ("sky_rotation_worst_sigmas", unmodulated),
            ],
            Explanation = "Structure within pixels adds a white residual, and fitting slopes raises the smallest "
                + $"scales. Together they predict {highest:F2} ± {error:F2} at ℓ = {Multipoles[^1]:0}, where the first "
                + $"sky has {Spinning.Transfer.EE[^1]:F2}.",
            IsOurs = true,
        };
    }
}
