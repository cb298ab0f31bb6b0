using CsCheck;
using PolActors.Mapping.Pointing;
using PolActors.Mapping.Sky;
using PolActors.Readout;

namespace PolActors.Mapping.Tests.Sky;

public sealed class HealpixTests
{
    private static readonly Lazy<Task<Answers[]>> Healpy = new(() => Python.JsonAsync<Answers[]>("""
        import json, healpy as hp, numpy as np
        rng, cap = np.random.default_rng(1), np.degrees(np.arcsin(2 / 3))
        edge_ra = np.r_[np.arange(-450, 811, 22.5), -1e-20, 1e-20, -1e-13, 360 - 1e-13, 1e6]
        edge_dec = np.array([0, 1e-15, 30, np.nextafter(cap, 0), cap, np.nextafter(cap, 90), 60, 89.5, 90 - 1e-9, 90])
        grid = np.meshgrid(edge_ra, np.r_[edge_dec, -edge_dec])
        answers = []
        for nside in (1, 2, 32, 1024, 8192):
            count, cap_pixels = 12 * nside**2, 2 * nside * (nside - 1)
            ring = np.r_[rng.integers(0, count, 500), np.add.outer([0, cap_pixels, -cap_pixels], range(-5, 5)).ravel()]
            ring %= count
            corners = hp.vec2ang(hp.boundaries(nside, ring[:100]).transpose(0, 2, 1).reshape(-1, 3), lonlat=True)
            ra = np.r_[grid[0].ravel(), corners[0], rng.uniform(-720, 720, 1000)]
            dec = np.r_[grid[1].ravel(), corners[1], rng.uniform(-90, 90, 1000)]
            centre = hp.pix2ang(nside, ring, lonlat=True)
            arrays = dict(ra=ra, dec=dec, pixel=hp.ang2pix(nside, ra, dec, nest=True, lonlat=True), ring=ring,
                          nested=hp.ring2nest(nside, ring), centreRa=centre[0], centreDec=centre[1])
            answers.append(dict(nside=nside, **{name: a.tolist() for name, a in arrays.items()}))
        print(json.dumps(answers))
        """));

    [FactNeeding(Needs.Healpy)]
    public async Task Edges_poles_and_wild_longitudes_give_healpys_pixel()
    {
        foreach (var answers in await Healpy.Value)
        {
            Assert.Equal(
                answers.Pixel, answers.Ra.Zip(answers.Dec, (ra, dec) => Healpix.NestedPixel(answers.Nside, ra, dec)));
        }
    }

    [FactNeeding(Needs.Healpy)]
    public async Task Every_pixel_has_healpys_neighbours_across_faces_and_poles()
    {
        var expected = await Python.JsonAsync<int[][][]>("""
            import healpy as hp
            near = lambda nside, pixel: sorted({pixel, *hp.get_all_neighbours(nside, pixel, nest=True).tolist()} - {-1})
            print([[near(1 << order, pixel) for pixel in range(12 << 2 * order)] for order in range(4)])
            """);

        var found = new int[9];
        foreach (var (order, pixels) in expected.Index())
        {
            Assert.All(pixels, (near, pixel) =>
                Assert.Equal(near, found[..Healpix.Neighbourhood(1 << order, pixel, found)].Order()));
        }
    }

    [FactNeeding(Needs.Healpy)]
    public async Task A_detector_on_the_boresight_gets_healpys_pixel_on_edges_too()
    {
        var boresight = new Boresight();
        foreach (var answers in await Healpy.Value)
        {
            var (pixels, unused) = (new int[answers.Ra.Length], new float[answers.Ra.Length]);
            boresight.Load(answers.Ra, answers.Dec, angleDeg: answers.Ra);
            DetectorPointing.Compute(boresight, default, answers.Nside, pixels, unused, unused);
            Assert.Equal(answers.Pixel, pixels);
        }
    }

    [FactNeeding(Needs.Healpy)]
    public async Task Orderings_and_centres_are_healpys()
    {
        foreach (var answers in await Healpy.Value)
        {
            Assert.Equal(answers.Nested, answers.Ring.Select(ring => Healpix.RingToNested(answers.Nside, ring)));
            Assert.Equal(answers.Ring, answers.Nested.Select(nested => Healpix.NestedToRing(answers.Nside, nested)));
            Assert.All(answers.Nested, (nested, k) =>
            {
                var centre = Healpix.Centre(answers.Nside, nested);
                Assert.Equal(answers.CentreRa[k], centre.RaDeg, 1e-10);
                Assert.Equal(answers.CentreDec[k], centre.DecDeg, 1e-10);
            });
        }
    }

    [Fact]
    public void Each_pixel_holds_its_own_centre() =>
        Gen.Int[0, 13].SelectMany(order => Gen.Int[0, (12 << (2 * order)) - 1].Select(ring => (1 << order, ring)))
            .Check(
            (nside, ring) =>
            {
                var centre = Healpix.Centre(nside, Healpix.RingToNested(nside, ring));
                Assert.Equal(
                    ring, Healpix.NestedToRing(nside, Healpix.NestedPixel(nside, centre.RaDeg, centre.DecDeg)));
            },
            count: 5000);

    [Theory]
    [InlineData(100, "64 or 128")]
    [InlineData(0, "from 1 to 8192")]
    [InlineData(16384, "from 1 to 8192")]
    public void A_bad_nside_is_refused_with_the_cure(int nside, string cure) =>
        Assert.Contains(cure, Assert.Throws<InputException>(() => Healpix.CheckNside(nside)).Message);

    private sealed record Answers(
        int Nside,
        double[] Ra,
        double[] Dec,
        int[] Pixel,
        int[] Ring,
        int[] Nested,
        double[] CentreRa,
        double[] CentreDec);
}
