using PolActors.Numerics;
using PolActors.Readout.Transfer;
using Xunit.Abstractions;

namespace PolActors.Readout.Tests.Transfer;

public sealed class DrivenRecordTests(ITestOutputHelper output)
{
    private const double RateHz = 60, TimeConstantS = 0.07, CutoffHz = 12;
    private const int Count = 400, Edge = 120, StepsPerSample = 200;

    [Fact]
    public void OneNoisyStepThroughAFilterThatBarelyShowsHasHonestErrors()
    {
        double[] drive = [.. Enumerable.Range(0, Count).Select(t => t < Edge ? 0.0 : 1)];
        var response = StepResponse();
        var pulls = Enumerable.Range(0, 40).Select(seed =>
        {
            var random = new SeededRandom(seed);
            var fit = DrivenRecord.Fit(drive, [.. response.Select(y => y + 0.006 * random.NextGaussian())], RateHz);
            return (fit.TimeConstantsS[0].Value - TimeConstantS) / fit.TimeConstantsS[0].Error;
        }).ToList();

        var rms = Math.Sqrt(pulls.Average(pull => pull * pull));
        output.WriteLine($"pulls {pulls.Average():F2}, rms {rms:F2}");
        Assert.InRange(rms, 0.8, 1.2);
    }

    /// <summary>A thermal pole and a second-order Butterworth filter, integrated in small steps.</summary>
    private static double[] StepResponse()
    {
        const double StepS = 1 / RateHz / StepsPerSample, Omega = Math.Tau * CutoffHz;
        var (samples, heat, volts, slew) = (new double[Count], 0.0, 0.0, 0.0);
        for (var step = Edge * StepsPerSample; step < Count * StepsPerSample; step++)
        {
            samples[step / StepsPerSample] = step % StepsPerSample == 0 ? volts : samples[step / StepsPerSample];
            heat += (1 - heat) * -double.ExpM1(-StepS / TimeConstantS);
            slew += StepS * Omega * (Omega * (heat - volts) - Math.Sqrt(2) * slew);
            volts += StepS * slew;
        }

        return samples;
    }
}
