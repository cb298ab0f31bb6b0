using PolActors.Actors.Acquisition;

namespace PolActors.Actors.Bench;

/// <summary>Tells the operator of a bench what casts doubt on its link, once for the whole session.</summary>
internal sealed class LinkWarnings(SessionSettings settings)
{
    private RateMeter? _rate;
    private long _samples;
    private long? _expected;

    public void Show(RecorderActor.Store store)
    {
        foreach (var (board, block, restarted) in settings.Recording.IsRateStated ? store.Decoded.Blocks : [])
        {
            _samples += block.EndSample - (restarted ? block.FirstSample : _expected ?? block.FirstSample);
            _expected = block.EndSample;
            (_rate ??= new(board.SampleRateHz)).Add(store.Arrival.TotalSeconds, _samples);
        }

        _rate?.ClockRateHz = store.Decoded.ClockRateHz;
        foreach (var warning in store.Decoded.Warnings.Concat(_rate?.TakeWarnings(isOver: false) ?? []))
        {
            settings.Warn(warning);
        }
    }
}
