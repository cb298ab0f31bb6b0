namespace PolActors.Protocols.Boards;

/// <summary>A source of samples that an emulator can put on any link. It knows nothing of wall-clock time.</summary>
internal interface IBoard
{
    BoardDescription Description { get; }

    /// <summary>The next samples, at least one and at most so many, counted from 0. Null after the last.</summary>
    SampleBlock? NextBlock(int maxSamples);
}
