using PolActors.Bench.Procedures;
using PolActors.Numerics.Fitting;
using PolActors.Protocols.Boards;
using PolActors.Readout.Instruments;
using PolActors.Readout.Transfer;
using PolActors.Reports.Fits;
using PolActors.Storage.Toml;

namespace PolActors.Bench.Steps;

/// <summary>Each channel's gain, time constants, coupling and anti-alias filter, against a recorded drive.</summary>
/// <param name="kelvinPerUnit">Of the drive's field. Null if it is unknown, and so the gain is no calibration.</param>
internal sealed class TransferStep(
    DwellTime dwell, Illumination light, string driveField, double? kelvinPerUnit, int? poles) : IStep
{
    public static StepKind Kind { get; } = new(
        "transfer",
        [.. DwellTime.Keys, .. Illumination.Keys, "drive", "drive_k_per_unit", "poles"],
        ["gain", "time_constant_s", "fast_time_constant_s", "highpass_hz", "lowpass_hz", "delay_s", "chi_square"],
        table => new TransferStep(
            DwellTime.Read(table, defaultSettleS: 0, defaultSeconds: 600),
            Illumination.Read(table, table["drive"] is null ? DriveWave.Chirp : DriveWave.Off),
            table["drive"]?.Text() ?? RigOutputs.Drive,
            table["drive_k_per_unit"]?.Number(Bounds.NotZero) ?? (table["drive"] is null ? 1 : null),
            table["poles"]?.WholeNumber(1, 2)));

    public IReadOnlyList<Take> Takes(DeviceUnderTest subject) => dwell.Under(light, subject);

    public IEnumerable<string> Names(DeviceUnderTest subject) => Driven(subject).Select(channel => channel.Name);

    public StepMeasurements Analyze(StepRun run)
    {
        var (findings, take) = (new StepMeasurements(), run.Take(0));
        if (!run.Has(driveField))
        {
            var problem = $"the board sends no {driveField}. Name the field that records the drive, as drive.";
            Driven(run.Subject).ForEach(channel => findings.Problems[channel.Name] = problem);
            return findings;
        }

        var drive = Array.ConvertAll(run.Field(driveField, take), value => value * (kelvinPerUnit ?? 1));
        var fits = Driven(run.Subject).AsParallel().AsOrdered()
            .Select(channel => (channel, DrivenRecord.Fit(drive, run.Volts(channel, take), run.RateHz, poles)));
        foreach (var (channel, fit) in fits)
        {
            findings.Plots[channel.Name] = () => [TransferSection.Of(channel.Name, fit, isBrief: true)];
            if ((run.Saturation(channel, take) ?? fit.Warning?.Reason) is { } problem)
            {
                findings.Problems[channel.Name] = problem;
            }
            else
            {
                Report(findings, channel.Name, fit, run.RateHz / take.Samples);
            }
        }

        return findings;
    }

    private List<PsbChannel> Driven(DeviceUnderTest subject) =>
        [.. subject.Channels.Where(channel => channel.Field != driveField && channel.Name != driveField)];

    private void Report(StepMeasurements findings, string name, TransferFit fit, double resolutionHz)
    {
        findings.Add(name, "gain", fit.Gain);
        findings.Add(name, "time_constant_s", fit.TimeConstantsS[0]);
        findings.Add(name, "fast_time_constant_s", fit.TimeConstantsS is [_, var fast] ? fast : null);
        var corner = fit.HighPassHz ?? new Measured(0, resolutionHz);
        findings.Add(name, "highpass_hz", corner, fit.HighPassHz is null ? "none shows" : null);
        findings.Add(name, "lowpass_hz", fit.LowPassHz, FormattableString.Invariant($"order {fit.LowPassOrder}"));
        findings.Add(name, "delay_s", fit.DelayS);
        findings.AddExact(name, "chi_square", fit.Quality.ReducedChiSquared, FormattableString.Invariant(
            $"{fit.Rejected.Count} samples left out"));
        findings.Updates[name] = channel =>
        {
            var calibrated = kelvinPerUnit is null ? channel : channel with { VoltsPerK = fit.Gain.Value };
            return calibrated with { Transfer = fit.ToTransferFunction() };
        };
    }
}
