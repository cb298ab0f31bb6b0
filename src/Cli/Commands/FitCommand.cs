using PolActors.Cli.Fitting;

namespace PolActors.Cli.Commands;

/// <summary><c>fit</c>: measures a detector from a file.</summary>
internal sealed class FitCommand : Command
{
    public FitCommand()
        : base("fit", "Fit a polarizer sweep or a transfer function.")
    {
        Add(new FitPolarizationCommand());
        Add(new FitTransferCommand());
    }
}
