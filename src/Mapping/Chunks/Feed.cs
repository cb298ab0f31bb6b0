using PolActors.Mapping.Operators;
using PolActors.Mapping.Pointing;
using PolActors.Readout.Instruments;

namespace PolActors.Mapping.Chunks;

/// <summary>One or two channels that look at the same place, and so share their pointing.</summary>
/// <param name="Channels">Indices into the instrument's channels.</param>
internal sealed record Feed(FocalPlaneOffset Offset, int[] Channels, FeedResponse Response)
{
    public static IReadOnlyList<Feed> Of(Instrument instrument)
    {
        var behindPlate = instrument.Pointing?.HalfWavePlate is not null;
        StokesResponse ResponseOf(int index)
        {
            var channel = instrument.Channels[index];
            var (turn, efficiency) = (BolometerTurn.Of(channel.AngleDeg, behindPlate), channel.PolarizationEfficiency);
            return new StokesResponse(1, (float)(efficiency * turn.Cos), (float)(efficiency * turn.Sin));
        }

        return
        [
            .. from index in Enumerable.Range(0, instrument.Channels.Count)
               group index by instrument.Channels[index].Offset into place
               from channels in place.Chunk(2)
               let second = channels.Length > 1 ? ResponseOf(channels[1]) : default
               select new Feed(place.Key, channels, new FeedResponse(ResponseOf(channels[0]), second)),
        ];
    }
}
