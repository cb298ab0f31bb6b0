using PolActors.Mapping.Harmonics;
using PolActors.Readout;
using PolActors.Storage.Spectra;
using PolActors.Storage.Tables;

namespace PolActors.Storage.Tests.Spectra;

public sealed class SpectraTableTests
{
    [Theory]
    [InlineData("2 900 4 1 -30\n3 800 5 2 20\n", 2)]
    [InlineData("0 0 0 0 0\n1 0 0 0 0\n2 900 4 1 -30\n3 0.80000E+03 5 2 20\n", 2)]
    [InlineData("#    L    TT    EE    BB    TE    PP    TP    EP\n2 900 4 1 -30 1 1 1\n3 800 5 2 20 1 1 1\n", 2)]
    [InlineData("2 900 4 1 -30 1 1 1\n3 800 5 2 20 1 1 1\n", 2)]
    [InlineData("2 900 4 -30\n3 800 5 20\n", 0)]
    [InlineData("2 900 4 -30 7 7\n3 800 5 20 7 7\n", 0)]
    [InlineData("# L TT TE EE BB PP\n2 900 -30 4 1 7\n3 800 20 5 2 7\n", 2)]
    [InlineData("# L TxT TxE ExT ExE\n2 900 -30 -30 4\n3 800 20 20 5\n", 0)]
    [InlineData(",ell,Dl_TT,DlEE,D_l^BB,te\n0,2,900,4,1,-30\n1,3,800,5,2,20\n", 2)]
    [InlineData("l,TT [mK^2],EE [uK^2],TE [K2]\n2,9e-4,4,-3e-11\n3,8e-4,5,2e-11\n", 0)]
    public void Each_layout_gives_the_same_spectra(string text, double bb)
    {
        var spectra = Read(text);
        var toBandPower = 1e12 * 12 / Math.Tau;

        Assert.Equal(3, spectra.MaxDegree);
        Assert.Equal([0, 0], spectra.TT[..2]);
        Assert.Equal(800, spectra.TT[3] * toBandPower, 1e-9);
        Assert.Equal(5, spectra.EE[3] * toBandPower, 1e-9);
        Assert.Equal(bb, spectra.BB[3] * toBandPower, 1e-9);
        Assert.Equal(20, spectra.TE[3] * toBandPower, 1e-9);
    }

    [Theory]
    [InlineData("2 900 -30 4 1\n3 800 20 5 2\n", "at ℓ = 2, EE is negative")]
    [InlineData("2 900 4 1 30\n3 800 5 2 200\n", "at ℓ = 3, TE² is more")]
    [InlineData("2 900 4 1 30\n3 nan 5 2 20\n", "at ℓ = 3, TT is missing")]
    [InlineData("2 900\n10 800\n", "ℓ = 10 follows ℓ = 2")]
    [InlineData("2.5 900\n3.5 800\n", "whole numbers")]
    [InlineData("2000000000 900\n2000000001 800\n", "from 0 to 100000")]
    [InlineData("2 900 4\n3 800 5\n", "its 3 columns")]
    [InlineData("# l Dl -dDl +dDl\n2 900 4 4\n3 800 5 5\n", "its 4 columns")]
    [InlineData("ell,Cl_TT\n2,900\n3,800\n", "may hold C_ℓ or D_ℓ")]
    [InlineData("TT,EE\n2,900\n3,800\n", "a column of ℓ")]
    public void What_is_no_sky_or_leaves_doubt_is_refused(string text, string phrase) =>
        Assert.Contains(phrase, Assert.Throws<InputException>(() => Read(text)).Message, StringComparison.Ordinal);

    [Fact]
    public void Written_spectra_read_back_exactly()
    {
        var model = ModelSpectra.Cmb(40);
        using var text = new StringWriter();
        SpectraTable.Write(text, model, isPolarized: true);
        var read = Read(text.ToString());

        Assert.Equal([model.TT, model.EE, model.BB, model.TE], new[] { read.TT, read.EE, read.BB, read.TE });
    }

    private static AngularSpectra Read(string text)
    {
        using var folder = new TempFolder();
        return SpectraTable.Read(Table.Read(folder.Write("cls.dat", text)));
    }
}
