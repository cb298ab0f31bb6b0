using System.Runtime.InteropServices;
using PolActors.Emulator.Boards.Stages;
using PolActors.Emulator.BuiltIn;
using PolActors.Mapping.Sky;

namespace PolActors.Emulator.Tests.BuiltIn;

public sealed class BuiltInTests
{
    [Theory]
    [InlineData(true, BuiltInInstruments.DemoSeconds)]
    [InlineData(false, 7200)]
    public void TheScanCoversAsMuchAsB03sShallowField(bool isDemo, double seconds)
    {
        const int Nside = 128;
        var instrument = isDemo ? BuiltInInstruments.Demo : BuiltInInstruments.B03Like;
        var attitude = new TelescopeAttitude(instrument);
        var seen = new HashSet<long>();
        for (var first = 0; first < seconds * instrument.SampleRateHz; first += 1000)
        {
            attitude.MoveTo(first, 1000);
            for (var i = 0; i < 1000; i++)
            {
                seen.Add(Healpix.NestedPixel(Nside, attitude.RaDeg[i], attitude.DecDeg[i]));
            }
        }

        Assert.InRange(41253.0 * seen.Count / Healpix.PixelCount(Nside), 750, 3000);
    }

    [FactNeeding(Needs.Healpy)]
    public async Task TheSkyHasTheCmbsContrastAndOnlyEModes()
    {
        using var folder = new TempFolder();
        File.WriteAllBytes(folder["sky"], MemoryMarshal.AsBytes(BuiltInSky.Create().Pixels));

        var measured = await Python.JsonAsync<double[]>(
            """
            import sys, healpy as hp, numpy as np
            i, q, u = hp.reorder(np.fromfile(sys.argv[1], "f4").reshape(-1, 3).T.astype(float), n2r=True)
            _, ee, bb, *_ = hp.anafast([i, q, -u], lmax=200, iter=0)
            print([float(x) for x in (i.std(), np.hypot(q, u).mean(), bb.sum() / ee.sum())])
            """,
            folder["sky"]);

        Assert.InRange(measured[0], 70e-6, 110e-6);
        Assert.InRange(measured[1], 15e-6, 50e-6);
        Assert.InRange(measured[2], 0, 1e-3);
    }
}
