using PolActors.Mapping.Operators;

namespace PolActors.Mapping.Cleaning;

/// <summary>Which of a chunk's pixels a feed is in at any sample, and how long it stays in each.</summary>
internal sealed class PixelTrack
{
    private readonly List<int> _starts = [];
    private readonly List<int> _pixels = [];
    private readonly (int Samples, int Crossings)[] _stays;
    private readonly int _sampleCount;

    public PixelTrack(FeedPointing pointing)
    {
        _stays = new (int, int)[pointing.PixelCount];
        foreach (var visit in pointing.Visits)
        {
            if (_pixels.Count == 0 || _pixels[^1] != visit.Pixel)
            {
                _starts.Add(_sampleCount);
                _pixels.Add(visit.Pixel);
                _stays[visit.Pixel].Crossings++;
            }

            _stays[visit.Pixel].Samples += visit.Length;
            _sampleCount += visit.Length;
        }
    }

    public int[] PixelsNear(Pulse pulse) =>
        [.. _pixels[StayAt(pulse.Surroundings.Start)..(StayAt(pulse.Surroundings.End - 1) + 1)].Distinct()];

    public bool EntersPixelAt(int sample) => _starts.BinarySearch(sample) >= 0;

    /// <summary>The share of the chunk in which a pulse would be near one of these pixels.</summary>
    public double ShareNear(int[] pixels, int width) => pixels.Where(pixel => pixel < _stays.Length)
        .Sum(pixel => _stays[pixel].Samples + 2.0 * Pulse.NearCells * width * _stays[pixel].Crossings) / _sampleCount;

    private int StayAt(int sample) => _starts.BinarySearch(sample) is var found && found >= 0
        ? found
        : Math.Max(0, ~found - 1);
}
