using PolActors.Readout.Optics;
using static PolActors.Readout.Blackbody;

namespace PolActors.Readout.Photons;

/// <summary>The optical loading of one bolometer, and its photon noise (Jones et al., appendix A).</summary>
/// <param name="StrayW">Further light, taken to be spread over the band and shared with no other bolometer.</param>
internal sealed record Absorber(Loading Loading, Bandpass Band, double Leakage = 0, double StrayW = 0)
{
    /// <summary>The absorbed power, Q = ∫ B dν.</summary>
    public double PowerW => StrayW + Band.Slices().Sum(slice => slice.WidthHz * AbsorbedPerHz(slice));

    /// <summary>dQ/dT of the CMB, which turns an NEP into an NET.</summary>
    public double WattsPerCmbK =>
        Loading.Efficiency * Band.Integrate(frequencyHz => PowerDerivativeAt(frequencyHz, CmbK));

    /// <summary>The Rayleigh-Jeans temperature of the load, Q / (η k Δν).</summary>
    public double LoadK => PowerW / (Loading.Efficiency * BoltzmannJPerK * Band.WidthHz);

    /// <summary>The true occupation, Q / (η hν Δν). The Bose formula at <see cref="LoadK"/> would be too low.</summary>
    public double Occupation => LoadK * BoltzmannJPerK / (PlanckJS * Band.CentreHz);

    /// <summary>The shot noise term of the photon NEP: √(2 ∫ hν B dν), from eq. A.3.</summary>
    public double ShotNep => NepOf((frequencyHz, absorbed) => PlanckJS * frequencyHz * absorbed);

    /// <summary>The bunching term: √(2 ∫ B² dν), from eq. A.3. Alone, it is the radiometer equation.</summary>
    public double BoseNep => NepOf((_, absorbed) => absorbed * absorbed);

    public double PowerFromW(LightSource source) =>
        Loading.Efficiency * Band.Integrate(frequencyHz => PlanckJS * frequencyHz * source.OccupationAt(frequencyHz));

    /// <summary>With all the light at the band's centre: NEP² = 2 hν Q (1 + η n), eq. A.18.</summary>
    public (double Occupation, double PowerW, double PhotonNep) AtBandCentre()
    {
        var (centreHz, widthHz) = (Band.CentreHz, Band.WidthHz);
        var (photonJ, powerW) = (PlanckJS * centreHz, StrayW + (widthHz * AbsorbedPerHz(new(centreHz, 1, widthHz))));
        var occupation = powerW / (Loading.Efficiency * photonJ * widthHz);
        return (occupation, powerW, Math.Sqrt(2 * photonJ * powerW * (1 + (Loading.Efficiency * occupation))));
    }

    /// <summary>
    /// The one-sided cross spectrum with the other bolometer of a pair, in W²/Hz. Both are behind one feed, so this
    /// one's band and light serve for both.
    /// </summary>
    public double CrossPsdWith(Absorber partner) => 2 * Band.Slices().Sum(slice =>
    {
        var n = Loading.OccupationAt(slice.FrequencyHz);
        var covariance = NetworkWith(partner).Covariance(0, 1, slice.FrequencyHz, [n, n]);
        return slice.WidthHz * slice.Response * slice.Response * covariance;
    });

    private double NepOf(Func<double, double, double> variancePerHz)
    {
        var strayPerHz = StrayW / Band.WidthHz;
        return Math.Sqrt(2 * Band.Slices().Sum(slice =>
            slice.WidthHz * variancePerHz(slice.FrequencyHz, AbsorbedPerHz(slice) + (strayPerHz * slice.Response))));
    }

    // The band-defining filter is taken to be cold: it attenuates the optics' emission as it does the sky.
    private double AbsorbedPerHz(BandSlice slice)
    {
        var n = Loading.OccupationAt(slice.FrequencyHz);
        return slice.Response * NetworkWith(this).Coupling(0, 0, slice.FrequencyHz, [n, n]).Real;
    }

    private PhotonNetwork NetworkWith(Absorber partner) => PhotonNetwork.Pair(
        (Loading.Efficiency, Leakage), (partner.Loading.Efficiency, partner.Leakage), Loading.OpticsK);
}
