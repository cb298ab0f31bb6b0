using PolActors.Readout.Instruments;

namespace PolActors.Readout.Optics;

/// <summary>The pattern of a cross-polar beam. Lobes peak where the co-polar beam is at half power.</summary>
internal enum CrossPolarShape
{
    /// <summary>Four lobes between the beam's axes, as from a feed horn.</summary>
    Clover,

    /// <summary>Two lobes on the beam's minor axis, as from an off-axis mirror.</summary>
    Bimodal,

    /// <summary>The co-polar beam's own shape.</summary>
    Copolar,
}

/// <summary>The co- and cross-polar power patterns P∥ and P⊥, with a peak P∥ of 1 (Jones et al. eq. 12).</summary>
/// <param name="FwhmArcmin">The geometric mean of the two axes, at the band's centre.</param>
internal sealed record Beam(double FwhmArcmin) : Effect
{
    /// <summary>(major − minor) / (major + minor).</summary>
    public double Ellipticity { get; init; }

    /// <summary>Of the major axis, from the focal plane's x axis toward its y axis.</summary>
    public double AngleDeg { get; init; }

    /// <summary>The pointing error: the beam's centre, from the channel's stated offset.</summary>
    public (double X, double Y) ShiftArcmin { get; init; }

    /// <summary>The peak of P⊥.</summary>
    public double CrossPolar { get; init; }

    public CrossPolarShape CrossShape { get; init; }

    /// <summary>The width goes as frequency^−index: 1 for diffraction at a fixed aperture.</summary>
    public double FwhmIndex { get; init; } = 1;

    /// <summary>The major axis over the mean, and the mean over the minor.</summary>
    public double Stretch => Math.Sqrt((1 + Ellipticity) / (1 - Ellipticity));

    /// <summary>The width at a frequency, over that at the band's centre.</summary>
    public double ScaleAt(double frequencyHz, double bandCentreHz) => Math.Pow(frequencyHz / bandCentreHz, -FwhmIndex);

    /// <summary>The patterns at a place along the major and minor axes, each in half widths at half maximum.</summary>
    public (double Co, double Cross) PowerAt(double major, double minor)
    {
        var radius2 = (major * major) + (minor * minor);
        var co = double.Exp2(-radius2);
        return (co, CrossPolar * CrossShape switch
        {
            CrossPolarShape.Clover => Math.Pow(2 * major * minor * Math.Exp(1 - radius2), 2),
            CrossPolarShape.Bimodal => minor * minor * Math.Exp(1 - radius2),
            _ => co,
        });
    }

    /// <summary>From the axes of <see cref="PowerAt"/> to the focal plane's.</summary>
    public (double X, double Y) PositionArcmin(double major, double minor)
    {
        var (along, across) = (major * Stretch * FwhmArcmin / 2, minor / Stretch * FwhmArcmin / 2);
        var (sin, cos) = double.SinCosPi(AngleDeg / 180);
        return (ShiftArcmin.X + (along * cos) - (across * sin), ShiftArcmin.Y + (along * sin) + (across * cos));
    }
}
