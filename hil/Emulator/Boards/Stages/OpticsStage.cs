using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using PolActors.Mapping.Pointing;
using PolActors.Mapping.Sky;
using PolActors.Readout.Instruments;
using PolActors.Readout.Optics;

namespace PolActors.Emulator.Boards.Stages;

/// <summary>
/// Adds what bolometers see through a beam or an imperfect plate, in K. The sky's Stokes parameters are turned into the
/// plate's axes, pass through each ray's Mueller matrix, and meet the bolometer, which is an imperfect polarizer.
/// </summary>
internal sealed class OpticsStage : IStage
{
    private readonly SkySampler _sky;
    private readonly TelescopeAttitude _gondola;
    private readonly Feed[] _feeds;
    private readonly Boresight _boresight = new();
    private readonly double[] _halfPlateDeg = new double[SignalBlock.Capacity];
    private readonly (double Sin, double Cos)[] _plateTurns = new (double, double)[SignalBlock.Capacity];
    private readonly (double I, double Q, double U)[] _passed = new (double, double, double)[SignalBlock.Capacity];

    public OpticsStage(Instrument instrument, SkyMap sky, IEnumerable<int> channels)
    {
        (_sky, _gondola) = (new SkySampler(sky, instrument.Emulator), new TelescopeAttitude(instrument));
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
    public static bool Serves(PsbChannel channel, EmulatorSettings settings) =>
        settings.EffectOn<Beam>(channel) is not null || settings.EffectOn<HalfWavePlate>(channel) is not null;

    public void Apply(SignalBlock block)
    {
        Point(block);
        foreach (var feed in _feeds)
        {
            Array.Clear(_passed);
            foreach (var ray in feed.Rays)
            {
                _sky.Sample(_boresight, feed.Axes.Beside(ray.XArcmin / 60, ray.YArcmin / 60));
                Gather(ray, block.Count);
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

    // The first row of the polarizer's Mueller matrix, with the response to I taken into the gain.
    private static (double Q, double U) ResponseOf(PsbChannel channel)
    {
        var polarizer = JonesMatrix.Polarizer(2 / (1 + channel.Leakage), channel.Leakage).Turned(channel.AngleDeg);
        var mueller = polarizer.ToMueller();
        return (mueller[MuellerMatrix.I, MuellerMatrix.Q], mueller[MuellerMatrix.I, MuellerMatrix.U]);
    }

    // Pointing turns ψ by twice the plate's angle, so half of that angle gives the plate's own axis.
    private void Point(SignalBlock block)
    {
        _gondola.MoveTo(block.FirstSample, block.Count);
        var plateDeg = _gondola.PlateDeg;
        var halfDeg = _halfPlateDeg.AsSpan(0, plateDeg.Length);
        TensorPrimitives.Divide(plateDeg, 2, halfDeg);
        _boresight.Load(_gondola.RaDeg, _gondola.DecDeg, _gondola.AngleDeg, halfDeg);
        for (var i = 0; i < block.Count; i++)
        {
            _plateTurns[i] = plateDeg.IsEmpty ? (0, 1) : double.SinCosPi(plateDeg[i] / 90);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Gather(in Ray ray, int count)
    {
        var stokes = _sky.Stokes;
        var cos2Psi = _sky.Cos2Psi;
        var sin2Psi = _sky.Sin2Psi;
        for (var i = 0; i < count; i++)
        {
            var seen = stokes[i];
            var q = (seen.Q * cos2Psi[i]) + (seen.U * sin2Psi[i]);
            var u = (seen.U * cos2Psi[i]) - (seen.Q * sin2Psi[i]);
            ref var passed = ref _passed[i];
            passed.I += (ray.II * seen.I) + (ray.IQ * q);
            passed.Q += (ray.QI * seen.I) + (ray.QQ * q);
            passed.U += ray.UU * u;
        }
    }

    private void Absorb((double Q, double U) response, Span<double> kelvin)
    {
        for (var i = 0; i < kelvin.Length; i++)
        {
            var ((sin, cos), (intensity, q, u)) = (_plateTurns[i], _passed[i]);
            kelvin[i] += intensity + (response.Q * ((q * cos) - (u * sin))) + (response.U * ((q * sin) + (u * cos)));
        }
    }

    private sealed record Bolometer(int Channel, (double Q, double U) Response);

    private sealed record Feed(DetectorAxes Axes, Ray[] Rays, Bolometer[] Bolometers);
}
