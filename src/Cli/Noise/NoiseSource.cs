using PolActors.Protocols.Inputs;
using PolActors.Readout.Filters;
using PolActors.Readout.Instruments;
using PolActors.Readout.Noise.Measuring;

namespace PolActors.Cli.Noise;

/// <summary>A field to measure, with what the instrument file says of it, if anything.</summary>
internal sealed record NoiseSource(string Name, string Unit, SampleStream Stream, PsbChannel? Model)
{
    public bool HasResponse => Model?.Transfer is { } transfer
        && (transfer.BolometerPoles.Count > 0 || transfer.Coupling is not null || transfer.AntiAlias is not null);

    public TransferFunction Transfer => Model?.Transfer ?? TransferFunction.Flat;

    public static NoiseSource Of(Input input, InputField field, Instrument? instrument, CancellationToken interrupt)
    {
        var model = instrument?.Channels.FirstOrDefault(channel => channel.Field == field.Name);
        var stream = new SampleStream(field.SampleCount, input.RateHz(field), (first, samples) =>
        {
            interrupt.ThrowIfCancellationRequested();
            samples[input.ReadGood(field, first, samples)..].Fill(double.NaN);
        });
        return new NoiseSource(field.Name, field.Unit ?? (model is null ? "" : "V"), stream, model);
    }
}
