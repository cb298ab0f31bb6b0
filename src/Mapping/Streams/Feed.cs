using PolActors.Mapping.Pointing;
using PolActors.Mapping.Results;
using PolActors.Readout;
using PolActors.Readout.Instruments;

namespace PolActors.Mapping.Streams;

/// <summary>One or two channels that look at the same place, and so share their pointing.</summary>
/// <param name="Channels">Indices into the instrument's channels.</param>
/// <param name="Bolometers">What the channels see.</param>
/// <param name="Response">What the weighted streams are solved for: the same, unless they are a pair's.</param>
internal sealed record Feed(FocalPlaneOffset Offset, int[] Channels, FeedResponse Bolometers, FeedResponse Response)
{
    public static Feed[] Of(Instrument instrument, StokesSet stokes) =>
    [
        .. from index in Enumerable.Range(0, instrument.Channels.Count)
           group index by instrument.Channels[index].Offset into place
           from channels in place.Chunk(2)
           let response = ResponseOf(instrument, channels, stokes)
           select new Feed(place.Key, channels, response, response),
    ];

    /// <summary>
    /// Feeds whose first stream is half the difference of a pair, solved for Q and U, and whose second is half its sum,
    /// solved for I (Jones et al., section 3.5). What the sum sees of Q and U is subtracted with the rest of the map.
    /// </summary>
    public static Feed[] PairsOf(Instrument instrument) =>
    [
        .. from index in Enumerable.Range(0, instrument.Channels.Count)
           group index by instrument.Channels[index].Pair into pair
           select Pair(instrument, [.. pair]),
    ];

    private static Feed Pair(Instrument instrument, int[] channels)
    {
        var first = instrument.Channels[channels[0]];
        if (first.Pair is null || channels.Length != 2)
        {
            throw new InputException(
                $"--method pairs needs each channel in a pair of two, and {first.Name} is not. Give the two bolometers "
                + "of each PSB the same pair = \"NAME\" in the instrument file, or use --method general.");
        }

        var (one, other) = (first.Offset, instrument.Channels[channels[1]].Offset);
        var (a, b) = ResponseOf(instrument, channels, StokesSet.Iqu);
        return new Feed(
            new FocalPlaneOffset((one.XDeg + other.XDeg) / 2, (one.YDeg + other.YDeg) / 2),
            channels,
            new FeedResponse(a, b),
            new FeedResponse(new(0, (a.Cos - b.Cos) / 2, (a.Sin - b.Sin) / 2), new(1, 0, 0)));
    }

    private static FeedResponse ResponseOf(Instrument instrument, int[] channels, StokesSet stokes)
    {
        StokesResponse Of(int index)
        {
            var channel = instrument.Channels[index];
            var turn = PolarizationRotation.Of(channel.AngleDeg, instrument.Pointing?.HalfWavePlate is not null);
            var efficiency = stokes == StokesSet.I ? 0 : channel.PolarizationEfficiency;
            return new StokesResponse(1, (float)(efficiency * turn.Cos), (float)(efficiency * turn.Sin));
        }

        return new FeedResponse(Of(channels[0]), channels is [_, var second] ? Of(second) : default);
    }
}

/// <summary>
/// What a stream sees: Intensity · I + Cos · (Q cos 2ψ + U sin 2ψ) + Sin · (U cos 2ψ − Q sin 2ψ), where ψ is the angle
/// of its feed. For a bolometer at angle a that is 1, γ cos 2a and γ sin 2a.
/// </summary>
internal readonly record struct StokesResponse(float Intensity, float Cos, float Sin)
{
    public static StokesResponse operator *(StokesResponse response, double gain) =>
        new((float)(response.Intensity * gain), (float)(response.Cos * gain), (float)(response.Sin * gain));
}

/// <summary>The two streams of a feed. With one bolometer, the second sees nothing.</summary>
internal readonly record struct FeedResponse(StokesResponse First, StokesResponse Second);
