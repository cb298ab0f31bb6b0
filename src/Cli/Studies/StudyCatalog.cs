using PolActors.Cli.Studies.Beams;
using PolActors.Cli.Studies.Convergence;
using PolActors.Cli.Studies.Modulation;
using PolActors.Cli.Studies.Noise;
using PolActors.Cli.Studies.Photons;

namespace PolActors.Cli.Studies;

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
