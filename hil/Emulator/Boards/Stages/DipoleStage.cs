using System.Numerics.Tensors;
using PolActors.Mapping.Pointing;
using PolActors.Mapping.Sky;
using PolActors.Readout.Instruments;

namespace PolActors.Emulator.Boards.Stages;

/// <summary>Adds the CMB dipole where each of these channels looks, in K.</summary>
internal sealed class DipoleStage(Instrument instrument, int[] channels) : IStage
{
    private readonly Gondola _gondola = new(instrument);
    private readonly Boresight _boresight = new();
    private readonly double[] _kelvin = new double[SignalBlock.Capacity];

    public void Apply(SignalBlock block)
    {
        _gondola.MoveTo(block.FirstSample, block.Count);
        _boresight.Load(_gondola.RaDeg, _gondola.DecDeg, _gondola.AngleDeg);
        foreach (var channel in channels)
        {
            Dipole.Observe(_boresight, instrument.Channels[channel].Offset, _kelvin);
            TensorPrimitives.Add(block.Values(channel), _kelvin.AsSpan(0, block.Count), block.Values(channel));
        }
    }
}
