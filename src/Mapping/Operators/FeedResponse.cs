namespace PolActors.Mapping.Operators;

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
