using System.Security.Cryptography;
using System.Text;
using PolActors.Protocols.Text;
using PolActors.Readout;

namespace PolActors.Protocols.Hosting;

/// <summary>A secret that a server and its clients share. It stays off command lines, which others see.</summary>
internal sealed class AccessToken
{
    public const string Variable = "POLACTORS_TOKEN";
    private const int FewestCharacters = 16;
    private const int MostCharacters = 1024;

    /// <param name="origin">Where the secret came from, for messages.</param>
    public AccessToken(string secret, string origin)
    {
        Secret = secret.Trim();
        if (Secret.Length is < FewestCharacters or > MostCharacters
            || Secret.AsSpan().ContainsAnyExceptInRange('!', '~'))
        {
            throw InputException.In(origin, $"a token is {FewestCharacters} to {MostCharacters} ASCII characters with "
                + "no space. `openssl rand -hex 32` makes one.");
        }
    }

    public string Secret { get; }

    /// <summary>From the file, or else from <see cref="Variable"/>. Null if there is neither.</summary>
    public static AccessToken? Find(string? path) =>
        path is not null ? new(TextFile.Read(path, 1), path)
        : Environment.GetEnvironmentVariable(Variable) is [_, ..] secret ? new(secret, Variable)
        : null;

    /// <summary>Compares hashes in constant time, so that not even the length leaks.</summary>
    public bool Matches(string? offered) =>
        offered is not null && CryptographicOperations.FixedTimeEquals(Hash(offered), Hash(Secret));

    private static byte[] Hash(string text) => SHA256.HashData(Encoding.UTF8.GetBytes(text));
}
