namespace PolActors.Emulator.Boards.Stages;

/// <summary>Each effect draws from streams of its own, so that adding one leaves the others as they were.</summary>
internal enum RandomSource
{
    DetectorNoise = 1,
    AmplifierNoise = 2,
    Bursts = 3,
    Common = 4,
    GainDrift = 5,
    CosmicRays = 6,
    FaultTimes = 7,
    FaultBytes = 8,
    Drive = 9,
    PairPhotons = 20,
    Measured = 21,
}
