using CsCheck;
using PolActors.Mapping.Sky;
using PolActors.Reports.Sky;

namespace PolActors.Reports.Tests.Sky;

public sealed class SkyViewTests
{
    [Fact]
    public void A_field_across_RA_zero_stays_in_one_piece() =>
        Assert.Equal(new SkyView(370, 350, -5, 5, 0), SkyView.Around([new(350, -5), new(10, 5)], marginDeg: 0));

    [Theory]
    [InlineData(1, 0)]
    [InlineData(-1, 1)]
    public void A_pole_is_seen_from_inside_the_sky(int pole, double acrossAtRa90)
    {
        var view = SkyView.Around([.. new[] { 0, 90, 180, 270 }.Select(ra => new SkyPosition(ra, 80 * pole))], 0);

        // At the bottom, north is up for the north pole, so east is to the left.
        Assert.Equal((0.5, 1), view.Locate(new SkyPosition(0, 80 * pole)));
        Assert.Equal((acrossAtRa90, 0.5), view.Locate(new SkyPosition(90, 80 * pole)));
    }

    [Fact]
    public void Every_pixel_lies_in_the_window_at_its_own_place() =>
        Gen.Int[0, Healpix.PixelCount(16) - 1].Select(first => Gen.Int[first, Math.Min(first + 300, 3071)].Array[1, 40])
            .SelectMany(field => field)
            .Check(
                ringPixels =>
                {
                    var pixels = Array.ConvertAll(ringPixels, pixel => Healpix.RingToNested(16, pixel));
                    var view = SkyView.Around(Array.ConvertAll(pixels, pixel => Healpix.Centre(16, pixel)), 2);
                    Assert.All(pixels, pixel =>
                    {
                        var (across, down) = view.Locate(Healpix.Centre(16, pixel));
                        var (raDeg, decDeg) = view.At(across, down);
                        Assert.True(across is >= 0 and <= 1 && down is >= 0 and <= 1);
                        Assert.Equal(pixel, Healpix.NestedPixel(16, raDeg, decDeg));
                    });
                },
                count: 500);
}
