using System.Numerics;
using CsCheck;
using PolActors.Readout.Optics;
using static PolActors.Readout.Optics.MuellerMatrix;

namespace PolActors.Readout.Tests.Optics;

public class MatrixTests
{
    private static readonly Gen<Complex> Amplitudes =
        Gen.Select(Gen.Double[-1, 1], Gen.Double[-1, 1], (real, imaginary) => new Complex(real, imaginary));

    private static readonly Gen<JonesMatrix> Elements =
        Amplitudes.Array[4].Select(entries => new JonesMatrix(entries[0], entries[1], entries[2], entries[3]));

    [Fact]
    public void A_Mueller_matrix_does_to_Stokes_parameters_what_its_Jones_matrix_does_to_fields() =>
        Gen.Select(Elements, Amplitudes, Amplitudes).Check(given =>
        {
            var (jones, x, y) = given;
            var (before, mueller) = (Stokes(x, y), jones.ToMueller());
            var after = Stokes((jones.Xx * x) + (jones.Xy * y), (jones.Yx * x) + (jones.Yy * y));
            Assert.All([I, Q, U, V], row =>
                Assert.Equal(after[row], before.Select((value, column) => mueller[row, column] * value).Sum(), 1e-12));
        });

    [Fact]
    public void The_Jones_matrix_comes_back_but_for_a_phase() => Elements.Check(jones =>
    {
        var back = jones.ToMueller().ToJones()!.Value;
        var power = (jones * jones.Adjoint).Trace.Real;
        Assert.Equal(power, (back * back.Adjoint).Trace.Real, 1e-10);
        Assert.Equal(power, (back * jones.Adjoint).Trace.Magnitude, 1e-10);
    });

    [Fact]
    public void A_depolarizer_has_no_Jones_matrix() =>
        Assert.Null(new MuellerMatrix((row, column) => row != column ? 0 : row == I ? 1 : 0.9).ToJones());

    [Fact]
    public void The_imperfect_polarizer_is_the_papers() =>
        Gen.Select(Gen.Double[0.5, 1], Gen.Double[0, 0.5], Gen.Double[-180, 180]).Check(given =>
        {
            var (eta, delta, angleDeg) = given;
            var jones = JonesMatrix.Polarizer(eta * eta, delta * delta / (eta * eta)).Rotated(angleDeg);
            var (mueller, (sin, cos)) = (jones.ToMueller(), double.SinCosPi(angleDeg / 90));
            Assert.Equal((eta + delta + ((eta - delta) * cos)) / 2, jones.Xx.Real, 1e-12);
            Assert.Equal((eta - delta) * sin / 2, jones.Xy.Real, 1e-12);
            Assert.Equal(((eta * eta) + (delta * delta)) / 2, mueller[I, I], 1e-12);
            Assert.Equal(((eta * eta) - (delta * delta)) * cos / 2, mueller[I, Q], 1e-12);
            Assert.Equal(((eta * eta) - (delta * delta)) * sin / 2, mueller[I, U], 1e-12);
            Assert.Equal(0, mueller[I, V], 1e-12);
        });

    [Fact]
    public void An_ideal_plate_mirrors_a_polarizer_about_its_axis() =>
        Gen.Select(Gen.Double[-180, 180], Gen.Double[-180, 180]).Check(given =>
        {
            var (plateDeg, angleDeg) = given;
            var polarizer = JonesMatrix.Polarizer(0.9, 0.05);
            var both = polarizer.Rotated(angleDeg).ToMueller()
                * HalfWavePlate.Ideal.JonesAt(90e9, 150e9).Rotated(plateDeg).ToMueller();
            var mirrored = polarizer.Rotated((2 * plateDeg) - angleDeg).ToMueller();
            Assert.All([I, Q, U, V], column => Assert.Equal(mirrored[I, column], both[I, column], 1e-12));
        });

    [Fact]
    public void At_half_its_design_frequency_a_plate_turns_U_into_V() =>
        Assert.Equal(1, new HalfWavePlate { DesignGhz = 150 }.JonesAt(75e9, 80e9).ToMueller()[V, U], 1e-12);

    private static double[] Stokes(Complex x, Complex y)
    {
        var (xx, yy) = (x * Complex.Conjugate(x), y * Complex.Conjugate(y));
        var (xy, yx) = (x * Complex.Conjugate(y), y * Complex.Conjugate(x));
        return [(xx + yy).Real, (xx - yy).Real, (xy + yx).Real, (Complex.ImaginaryOne * (xy - yx)).Real];
    }
}
