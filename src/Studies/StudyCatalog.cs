using PolActors.Studies.Beams;
using PolActors.Studies.Convergence;
using PolActors.Studies.Modulation;
using PolActors.Studies.Noise;
using PolActors.Studies.Photons;
using PolActors.Studies.Running;

namespace PolActors.Studies;

internal static class StudyCatalog
{
    public static IReadOnlyList<IStudy> All { get; } =
    [
        new ConvergenceStudy(),
        new ModulationStudy(),
        new NoiseBiasStudy(),
        new CommonModeStudy(),
        new BeamsStudy(),
        new PhotonNoiseStudy(),
    ];
}
