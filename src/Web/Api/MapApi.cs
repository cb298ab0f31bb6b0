using PolActors.Actors.Live.Maps;
using PolActors.Mapping.Results;
using PolActors.Mapping.Sky;
using PolActors.Readout;

namespace PolActors.Web.Api;

/// <summary><c>/api/map</c>: the pixels of the latest live map, with U as the page draws it.</summary>
internal static class MapApi
{
    public static object Of(LiveMapState? state)
    {
        var map = state?.Result?.Map ?? throw new InputException(state?.Problem ?? "There is no map yet.");
        var isPolarized = map.Stokes.Count() > 1;
        return new
        {
            SecondsMapped = state.MappedS,
            Pixels = map.NestedPixels.Select((pixel, k) => (Pixel: pixel, At: Healpix.Centre(map.Nside, pixel), k))
                .Select(each => new
                {
                    map.Nside,
                    NestedPixel = each.Pixel,
                    each.At.RaDeg,
                    each.At.DecDeg,
                    I_K = map.I[each.k],
                    Q_K = isPolarized ? map.Q[each.k] : double.NaN,
                    U_K = isPolarized ? PolarizationConvention.Cosmo.SignOfU() * map.U[each.k] : double.NaN,
                    Hits = map.Hits[each.k],
                }),
        };
    }
}
