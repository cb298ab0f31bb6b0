using System.Security.Cryptography;
using System.Text;
using PolActors.Readout;

namespace PolActors.Protocols.Hosting;

/// <summary>A secret that a server and its clients share. It stays off command lines, which others see.</summary>
internal sealed class AccessToken
{
    public const string Variable = "POLACTORS_TOKEN";
    private const int MinCharacters = 16;
    private const int MaxCharacters = 1024;

    /// <param name="origin">Where the secret came from, for messages.</param>
    public AccessToken(string secret, string origin)
    {
        Secret = secret.Trim();
        if (Secret.Length is < MinCharacters or > MaxCharacters
            || Secret.AsSpan().ContainsAnyExceptInRange('!', '~'))
        {
            throw InputException.In(origin, $"a token is {MinCharacters} to {MaxCharacters} ASCII characters with "
                + "no space. `openssl rand -hex 32` makes one.");
        }
    }

    public string Secret { get; }

    /// <summary>Compares hashes in constant time, so that not even the length leaks.</summary>
    public bool Matches(string? offered) =>
        offered is not null && CryptographicOperations.FixedTimeEquals(Hash(offered), Hash(Secret));

    private static byte[] Hash(string text) => SHA256.HashData(Encoding.UTF8.GetBytes(text));
}
