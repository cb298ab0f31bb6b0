using System.Numerics.Tensors;
using PolActors.Mapping.Pointing;
using PolActors.Mapping.Sky;

namespace PolActors.Emulator.Boards.Stages;

/// <summary>Adds the sky through a pencil beam, in K: I + γ (Q cos 2ψ + U sin 2ψ), Jones et al. eq. 25.</summary>
internal sealed class SkyStage(Instrument instrument, SkyMap sky, IEnumerable<int> channels) : IStage
{
    private readonly TelescopeAttitude _attitude = new(instrument);
    private readonly Boresight _boresight = new();
    private readonly SkySampler _sky = new(sky, instrument.Emulator);

    private readonly ILookup<FocalPlaneOffset, int> _channelsByOffset =
        channels.ToLookup(index => instrument.Channels[index].Offset);

    public void Apply(SignalBlock block)
    {
        _attitude.MoveTo(block.FirstSample, block.Count);
        _boresight.Load(_attitude.RaDeg, _attitude.DecDeg, _attitude.AngleDeg, _attitude.PlateDeg);
        foreach (var sharingFeed in _channelsByOffset)
        {
            _sky.Sample(_boresight, sharingFeed.Key);
            foreach (var index in sharingFeed)
            {
                Observe(instrument.Channels[index], block.Values(index));
            }
        }
    }

    private void Observe(PsbChannel channel, Span<double> kelvin)
    {
        var rotation = PolarizationRotation.Of(channel.AngleDeg, _boresight.HasPlate);
        var efficiency = channel.PolarizationEfficiency;
        var stokes = _sky.Stokes;
        var cos2Psi = _sky.Cos2Psi;
        var sin2Psi = _sky.Sin2Psi;
        for (var i = 0; i < kelvin.Length; i++)
        {
            var (cos, sin) = rotation.Apply(cos2Psi[i], sin2Psi[i]);
            var seen = stokes[i];
            kelvin[i] += seen.I + efficiency * (seen.Q * cos + seen.U * sin);
        }
    }
}

/// <summary>Adds the CMB dipole where each of these channels looks, in K.</summary>
internal sealed class DipoleStage(Instrument instrument, int[] channels) : IStage
{
    private readonly TelescopeAttitude _attitude = new(instrument);
    private readonly Boresight _boresight = new();
    private readonly double[] _kelvin = new double[SignalBlock.Capacity];

    public void Apply(SignalBlock block)
    {
        _attitude.MoveTo(block.FirstSample, block.Count);
        _boresight.Load(_attitude.RaDeg, _attitude.DecDeg, _attitude.AngleDeg);
        foreach (var channel in channels)
        {
            Dipole.Observe(_boresight, instrument.Channels[channel].Offset, _kelvin);
            TensorPrimitives.Add(block.Values(channel), _kelvin.AsSpan(0, block.Count), block.Values(channel));
        }
    }
}
