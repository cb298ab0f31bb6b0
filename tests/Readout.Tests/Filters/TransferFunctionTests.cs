using System.Numerics;
using PolActors.Readout.Filters;

namespace PolActors.Readout.Tests.Filters;

public sealed class TransferFunctionTests
{
    [Fact]
    public void ABolometerLagsByAnEighthOfATurnAtItsCorner() =>
        AssertClose(new Complex(0.5, -0.5), new ThermalPole(0.07).ResponseAt(1 / (Math.Tau * 0.07)));

    [Fact]
    public void CouplingBlocksDcAndLeadsAtItsCorner()
    {
        Assert.Equal(Complex.Zero, new AcCoupling(0.006).ResponseAt(0));
        AssertClose(new Complex(0.5, 0.5), new AcCoupling(0.006).ResponseAt(0.006));
    }

    [Fact]
    public void AButterworthFilterPassesHalfThePowerAtItsCutoff() => Assert.All(Enumerable.Range(1, 16), order =>
    {
        var filter = new ButterworthLowPass(order, 20);
        AssertClose(1, filter.ResponseAt(0));
        AssertClose(Complex.FromPolarCoordinates(Math.Sqrt(0.5), -order * Math.PI / 4), filter.ResponseAt(20));
    });

    [FactNeeding(Needs.Scipy)]
    public async Task TheWholeChainIsScipysAnalogResponse()
    {
        var rows = await Python.JsonAsync<double[][]>("""
            import json, numpy as np
            from scipy import signal
            w = 2 * np.pi * np.geomspace(1e-4, 100, 40)
            h = signal.freqs(*signal.butter(5, 2 * np.pi * 20, analog=True), w)[1]
            h *= signal.freqs(*signal.butter(1, 2 * np.pi * 0.006, "highpass", analog=True), w)[1]
            h *= signal.freqs([1], np.polymul([0.07, 1], [0.4, 1]), w)[1]
            print(json.dumps(np.c_[w / (2 * np.pi), h.real, h.imag].tolist()))
            """);
        var transfer = new TransferFunction
        {
            BolometerPoles = [new(0.07), new(0.4)],
            Coupling = new(0.006),
            AntiAlias = new(5, 20),
        };

        Assert.Equal(40, rows.Length);
        Assert.All(rows, row => AssertClose(new Complex(row[1], row[2]), transfer.ResponseAt(row[0])));
    }

    private static void AssertClose(Complex expected, Complex actual) =>
        Assert.InRange((actual / expected - 1).Magnitude, 0, 1e-10);
}
