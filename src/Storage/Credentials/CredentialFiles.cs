using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using PolActors.Protocols.Hosting;
using PolActors.Storage.Text;

namespace PolActors.Storage.Credentials;

/// <summary>Access tokens, and TLS certificates in PEM files.</summary>
internal static class CredentialFiles
{
    private const int LimitMiB = 1;

    /// <summary>From the file, or else from <see cref="AccessToken.Variable"/>. Null if there is neither.</summary>
    public static AccessToken? FindToken(string? path) =>
        path is not null ? new(TextFile.Read(path, LimitMiB), path)
        : Environment.GetEnvironmentVariable(AccessToken.Variable) is [_, ..] secret ? new(secret, AccessToken.Variable)
        : null;

    /// <summary>A server's certificate. With no key file, the private key is in the certificate's file.</summary>
    public static X509Certificate2 ReadWithKey(string path, string? keyPath)
    {
        var text = TextFile.Read(path, LimitMiB);
        try
        {
            using var read = X509Certificate2.CreateFromPem(
                text, keyPath is null ? text : TextFile.Read(keyPath, LimitMiB));

            // Windows cannot do TLS with a key that came straight from PEM.
            return X509CertificateLoader.LoadPkcs12(read.Export(X509ContentType.Pkcs12), null);
        }
        catch (Exception error) when (error is CryptographicException or ArgumentException)
        {
            throw InputException.In(path, "this is not a PEM certificate with its unencrypted private key. If the key "
                + "has a file of its own, give that with --key.", error);
        }
    }

    /// <summary>A new self-signed certificate with its private key, good for either end of a connection.</summary>
    public static string CreatePem()
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest("CN=PolActors cluster", key, HashAlgorithmName.SHA256);
        var now = DateTimeOffset.UtcNow;
        using var certificate = request.CreateSelfSigned(now.AddDays(-1), now.AddYears(10));
        return $"{certificate.ExportCertificatePem()}\n{key.ExportPkcs8PrivateKeyPem()}\n";
    }

    /// <summary>Every certificate in the file, without keys.</summary>
    public static X509Certificate2Collection ReadAll(string path)
    {
        const string Problem = "this holds no readable PEM certificate. Give a file with -----BEGIN CERTIFICATE-----.";
        var certificates = new X509Certificate2Collection();
        try
        {
            certificates.ImportFromPem(TextFile.Read(path, LimitMiB));
        }
        catch (CryptographicException error)
        {
            throw InputException.In(path, Problem, error);
        }

        return certificates.Count > 0 ? certificates : throw InputException.In(path, Problem);
    }
}
