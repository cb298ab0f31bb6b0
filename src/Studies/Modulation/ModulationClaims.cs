using MathNet.Numerics.Statistics;
using PolActors.Studies.Running;
using static PolActors.Reports.Pages.NumberFormat;

namespace PolActors.Studies.Modulation;

/// <param name="Skies">For each sky: by the general method, from sky rotation alone to the spinning plate.</param>
/// <param name="Pairs">From the run with sky rotation alone.</param>
/// <param name="FlatPixels">The spinning plate again, on a sky with no detail within the map's pixels.</param>
/// <param name="Noisy">Sky rotation alone again, with noise.</param>
internal sealed record ModulationClaims(
    IReadOnlyList<Recovery[]> Skies, Recovery Pairs, Recovery FlatPixels, Recovery Noisy, double[] Degrees)
{
    private const double NearlyAll = 0.75, WellBelow = 0.2;

    public IEnumerable<Claim> All =>
        [Falling(), PairsNearlyAsGood(), LargeScales(), Pixelization(), BelowNoise(), Transfer()];

    private Recovery Unmodulated => Skies[0][0];

    private Recovery Spinning => Skies[0][^1];

    private int Third => Degrees.Length / 3;

    private static string Listed(IEnumerable<double> values) => string.Join(", ", values.Select(Rounded));

    private Claim Falling()
    {
        double[] OverSkies(Func<Recovery, double> rms) =>
            [.. Skies[0].Select((_, scheme) => Skies.Select(sky => rms(sky[scheme])).RootMeanSquare())];

        var rms = OverSkies(scheme => scheme.RmsMicroK);
        var alone = string.Join("; ", Skies.Select(sky => Listed(sky.Select(scheme => scheme.RmsMicroK))));
        return new(
            "The residuals in Q and U fall from sky rotation alone, to hourly steps, to steps each scan, to 350 mHz.",
            $"Their rms is {Listed(rms)} µK. Each must be under the one before.",
            rms.Zip(rms.Skip(1)).All(next => next.Second < next.First))
        {
            Values = [.. Skies[0].Zip(rms, (scheme, value) => (scheme.Key, value))],
            Explanation = $"Sky by sky: {alone}. The two kinds of step are close, as both are too slow to lift the "
                + "largest scales over the kernel's cut, and one sky may put them in either order. The field's mean Q "
                + "and U are left out everywhere, as sky rotation barely measures them; with them the rms is "
                + $"{Listed(OverSkies(scheme => scheme.RawRmsMicroK))} µK. The rest of this page is of the first sky.",
        };
    }

    private Claim PairsNearlyAsGood()
    {
        var share = (Unmodulated.RmsMicroK - Pairs.RmsMicroK) / (Unmodulated.RmsMicroK - Spinning.RmsMicroK);
        return new(
            "Differencing pairs, with no plate, does nearly as well as a plate.",
            $"It leaves {Rounded(Pairs.RmsMicroK)} µK, and so brings {share:0%} of the fall that the spinning plate "
                + $"does. It must bring {NearlyAll:0%}.",
            share >= NearlyAll && Pairs.RmsMicroK < Unmodulated.RmsMicroK)
        {
            Values = [(Pairs.Key, Pairs.RmsMicroK), ("share_of_fall", share)],
            Explanation = "It can beat the plate, because the detail of I within a pixel cancels in a difference. "
                + "As in the paper, gains and beams are perfect here.",
        };
    }

    private Claim LargeScales()
    {
        var power = Unmodulated.PolarizedResidualPower;
        var ratio = power[..Third].Average() / power[^Third..].Average();
        return new(
            "With no plate, the residuals are greatest on large scales.",
            $"Their C_ℓ up to ℓ = {Degrees[Third - 1]:0} is {Rounded(ratio)} times that from ℓ = {Degrees[^Third]:0}.",
            ratio > 1)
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
            share > 0.5)
        {
            Values = [(FlatPixels.Key, FlatPixels.RmsMicroK), ("share_of_variance", share)],
        };
    }

    private Claim BelowNoise() => new(
        "Even with no plate, the residuals are well below the noise in the maps.",
        $"They are {Rounded(Unmodulated.RmsMicroK / Noisy.RmsMicroK)} of the {Rounded(Noisy.RmsMicroK)} µK that the "
            + $"same run leaves with its noise, and must be under {WellBelow}.",
        Unmodulated.RmsMicroK < WellBelow * Noisy.RmsMicroK)
    {
        Values = [(Noisy.Key, Noisy.RmsMicroK)],
    };

    private Claim Transfer()
    {
        double Departure(Recovery scheme) => scheme.Transfer.EE.Max(share => Math.Abs(share - 1));
        return new(
            "Modulation brings the transfer function of EE nearer to 1.",
            $"Its greatest departure from 1 in any band is {Rounded(Departure(Unmodulated))} with sky rotation alone, "
                + $"{Rounded(Departure(Spinning))} at 350 mHz and {Rounded(Departure(Pairs))} with pairs.",
            Departure(Spinning) < Departure(Unmodulated))
        {
            Values = [.. Degrees.Zip(Spinning.Transfer.EE, (degree, share) => ($"ee_350_mhz_at_{degree:0}", share))],
            IsOurs = true,
        };
    }
}
