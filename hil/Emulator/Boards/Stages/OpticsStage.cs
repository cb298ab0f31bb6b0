using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using PolActors.Mapping.Pointing;
using PolActors.Mapping.Sky;
using PolActors.Readout.Optics;

namespace PolActors.Emulator.Boards.Stages;

/// <summary>
/// Adds the sky through a beam or an imperfect plate, in K (Jones et al. eq. 13). The Stokes parameters are rotated
/// into the plate's axes, pass through each ray's Mueller matrix, and reach the bolometer, an imperfect polarizer.
/// </summary>
internal sealed class OpticsStage : IStage
{
    private readonly SkySampler _sky;
    private readonly TelescopeAttitude _attitude;
    private readonly Feed[] _feeds;
    private readonly Boresight _boresight = new();
    private readonly double[] _halfPlateDeg = new double[SignalBlock.Capacity];
    private readonly (double Sin, double Cos)[] _plateRotations = new (double, double)[SignalBlock.Capacity];
    private readonly (double I, double Q, double U)[] _transmitted = new (double, double, double)[SignalBlock.Capacity];

    public OpticsStage(Instrument instrument, SkyMap sky, IEnumerable<int> channels)
    {
        (_sky, _attitude) = (new SkySampler(sky, instrument.Emulator), new TelescopeAttitude(instrument));
        var pixelArcmin = 60 * Math.Sqrt(Healpix.PixelAreaDeg2(sky.Nside));
        _feeds =
        [
            .. channels.Select(index => (Index: index, Channel: instrument.Channels[index]))
                .GroupBy(each => PathOf(each.Channel, instrument.Emulator))
                .Select(sharing => (Rays: sharing.Key.Rays(pixelArcmin), Channels: sharing))
                .SelectMany(path => path.Channels.GroupBy(
                    each => each.Channel.Offset,
                    each => new Bolometer(each.Index, ResponseOf(each.Channel)),
                    (offset, bolometers) => new Feed(DetectorAxes.At(offset), path.Rays, [.. bolometers]))),
        ];
    }

    /// <summary>Whether a channel needs more than <see cref="SkyStage"/>.</summary>
    public static bool IsNeededFor(PsbChannel channel, EmulatorSettings settings) =>
        settings.EffectOn<Beam>(channel) is not null || settings.EffectOn<HalfWavePlate>(channel) is not null;

    public void Apply(SignalBlock block)
    {
        LoadPointing(block);
        foreach (var feed in _feeds)
        {
            Array.Clear(_transmitted);
            foreach (var ray in feed.Rays)
            {
                _sky.Sample(_boresight, feed.Axes.Beside(ray.XArcmin / 60, ray.YArcmin / 60));
                AddRay(ray, block.Count);
            }

            foreach (var (channel, response) in feed.Bolometers)
            {
                Absorb(response, block.Values(channel));
            }
        }
    }

    private static OpticalPath PathOf(PsbChannel channel, EmulatorSettings settings) => new(
        settings.EffectOn<Beam>(channel),
        settings.Plate is null ? null : settings.EffectOn<HalfWavePlate>(channel) ?? HalfWavePlate.Ideal,
        settings.EffectOn<Bandpass>(channel));

    // The first row of the polarizer's Mueller matrix (eqs. 7 to 9), normalized to M_II = 1.
    private static (double Q, double U) ResponseOf(PsbChannel channel)
    {
        var polarizer = JonesMatrix.Polarizer(2 / (1 + channel.Leakage), channel.Leakage).Rotated(channel.AngleDeg);
        var mueller = polarizer.ToMueller();
        return (mueller[MuellerMatrix.I, MuellerMatrix.Q], mueller[MuellerMatrix.I, MuellerMatrix.U]);
    }

    // Pointing turns ψ by twice the plate's angle, so half of that angle gives the plate's own axis.
    private void LoadPointing(SignalBlock block)
    {
        _attitude.MoveTo(block.FirstSample, block.Count);
        var plateDeg = _attitude.PlateDeg;
        var halfDeg = _halfPlateDeg.AsSpan(0, plateDeg.Length);
        TensorPrimitives.Divide(plateDeg, 2, halfDeg);
        _boresight.Load(_attitude.RaDeg, _attitude.DecDeg, _attitude.AngleDeg, halfDeg);
        for (var i = 0; i < block.Count; i++)
        {
            _plateRotations[i] = plateDeg.IsEmpty ? (0, 1) : double.SinCosPi(plateDeg[i] / 90);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddRay(in Ray ray, int count)
    {
        var stokes = _sky.Stokes;
        var cos2Psi = _sky.Cos2Psi;
        var sin2Psi = _sky.Sin2Psi;
        for (var i = 0; i < count; i++)
        {
            var seen = stokes[i];
            var q = (seen.Q * cos2Psi[i]) + (seen.U * sin2Psi[i]);
            var u = (seen.U * cos2Psi[i]) - (seen.Q * sin2Psi[i]);
            ref var transmitted = ref _transmitted[i];
            transmitted.I += (ray.II * seen.I) + (ray.IQ * q);
            transmitted.Q += (ray.QI * seen.I) + (ray.QQ * q);
            transmitted.U += ray.UU * u;
        }
    }

    private void Absorb((double Q, double U) response, Span<double> kelvin)
    {
        for (var i = 0; i < kelvin.Length; i++)
        {
            var ((sin, cos), (intensity, q, u)) = (_plateRotations[i], _transmitted[i]);
            kelvin[i] += intensity + (response.Q * ((q * cos) - (u * sin))) + (response.U * ((q * sin) + (u * cos)));
        }
    }

    private sealed record Bolometer(int Channel, (double Q, double U) Response);

    private sealed record Feed(DetectorAxes Axes, Ray[] Rays, Bolometer[] Bolometers);
}
