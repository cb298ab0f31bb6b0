using PolActors.Protocols.Boards;

namespace PolActors.Protocols.Links;

/// <summary>
/// A way to set a board's outputs, whatever the transport. Any thread may use it, during a recording.
/// </summary>
internal interface IStimulusTarget
{
    /// <summary>
    /// Completes once the stimulus is on its way. Only the output's column shows that it took effect.
    /// </summary>
    /// <exception cref="IOException">The board cannot be reached, or takes no stimuli.</exception>
    Task SetAsync(Stimulus stimulus, CancellationToken cancellation);
}
