using System.CommandLine;
using PolActors.Cli.Terminal;

namespace PolActors.Cli.Solving;

/// <summary>The options that give up the lowest frequencies, as the paper does.</summary>
internal sealed class LowCutOptions
{
    public Option<double?> HighPassHz { get; } = new Option<double?>("--highpass-hz")
    {
        Description = "Filter the streams at this corner. The map loses the sky below it.",
        HelpName = "F",
    }.NotNegative();

    public Option<double?> KernelCutHz { get; } = new Option<double?>("--kernel-cut-hz")
    {
        Description = "Take the weight smoothly off all below this frequency. Large scales get noisier.",
        HelpName = "F",
    }.NotNegative();

    public Option[] All => [HighPassHz, KernelCutHz];
}
