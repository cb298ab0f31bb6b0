using PolActors.Storage.Credentials;
using PolActors.Storage.Output;

namespace PolActors.Cli.Commands;

/// <summary><c>certificate</c>: makes the secret that the members of a cluster know one another by.</summary>
internal sealed class CertificateCommand : Command
{
    private readonly Option<string> _out =
        new("--out") { Description = "A new PEM file.", HelpName = "FILE", Required = true };

    public CertificateCommand()
        : base("certificate", "Make the certificate that a map and its nodes need off loopback.")
    {
        Add(_out);
        SetAction(parsed => Write(parsed.GetRequiredValue(_out), parsed.InvocationConfiguration.Output));
    }

    private static void Write(string path, TextWriter output)
    {
        if (Path.Exists(path))
        {
            throw InputException.In(path, "this exists already. Use it, or give another --out.");
        }

        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        }

        using (var file = new StreamWriter(path, options))
        {
            file.Write(CredentialFiles.CreatePem());
        }

        Disk.Real.SyncNew(path);
        output.WriteLine($"{path}: copy it to each machine, and keep it secret. Whoever has it can join.");
    }
}
