using PolActors.Mapping.Pointing;
using PolActors.Readout.Instruments;

namespace PolActors.Mapping.Chunks;

/// <summary>
/// What a map is made from. Any range may be read at any time, from any thread, and always gives the same numbers:
/// that is what lets a chunk be dropped and rebuilt.
/// </summary>
internal interface ITimeStreams
{
    Instrument Instrument { get; }

    long SampleCount { get; }

    void ReadBoresight(long firstSample, int count, Boresight destination);

    /// <summary>A flagged or missing sample reads as NaN.</summary>
    void ReadVolts(int channel, long firstSample, Span<double> destination);
}
