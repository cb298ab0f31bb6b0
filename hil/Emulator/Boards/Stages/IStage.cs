namespace PolActors.Emulator.Boards.Stages;

/// <summary>One effect on the way from the sky to the converter. It sees all channels, so it may mix them.</summary>
internal interface IStage
{
    /// <summary>Changes the block in place. Each block begins where the last one ended.</summary>
    void Apply(SignalBlock block);
}
