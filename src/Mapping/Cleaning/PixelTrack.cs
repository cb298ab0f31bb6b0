using PolActors.Mapping.Operators;

namespace PolActors.Mapping.Cleaning;

/// <summary>Which of a chunk's pixels a feed is in at any sample, and how long it stays in each.</summary>
internal sealed class PixelTrack
{
    /// <summary>The contrast peaks up to this many cells from the edge that causes it.</summary>
    private const int NearCells = 3;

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

    public int[] PixelsNear(Pulse pulse)
    {
        var reach = NearCells * pulse.Width;
        return [.. _pixels[StayAt(pulse.Sample - reach)..(StayAt(pulse.Sample + reach) + 1)].Distinct()];
    }

    /// <summary>The share of the chunk in which a pulse would be near one of these pixels.</summary>
    public double ShareNear(int[] pixels, int width) => pixels.Where(pixel => pixel < _stays.Length)
        .Sum(pixel => _stays[pixel].Samples + 2.0 * NearCells * width * _stays[pixel].Crossings) / _sampleCount;

    private int StayAt(int sample) => _starts.BinarySearch(sample) is var found && found >= 0
        ? found
        : Math.Max(0, ~found - 1);
}
