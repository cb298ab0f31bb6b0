using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;
using PolActors.Readout;

namespace PolActors.Protocols.Hosting;

/// <summary>A shared secret. It is never given on a command line, where other users could see it.</summary>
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

/// <summary>
/// Rejects every request without the token. A program sends <c>Authorization: Bearer TOKEN</c>. A browser opens
/// <c>/?token=TOKEN</c> once, and keeps it in a cookie.
/// </summary>
internal sealed class TokenAuthentication(AccessToken token)
{
    private const string Scheme = "Bearer ";

    public Task CheckAsync(HttpContext context, RequestDelegate next)
    {
        // Browsers share cookies between the ports of a host.
        var (request, cookie) = (context.Request, FormattableString.Invariant($"token-{context.Connection.LocalPort}"));
        if (token.Matches(request.Query["token"]))
        {
            context.Response.Cookies.Append(cookie, token.Secret, new CookieOptions
            {
                HttpOnly = true,
                Secure = request.IsHttps,
                SameSite = SameSiteMode.Strict,
            });
            return next(context);
        }

        if (token.Matches(Bearer(request.Headers.Authorization.ToString())) || token.Matches(request.Cookies[cookie]))
        {
            return next(context);
        }

        context.Response.StatusCode = StatusCodes.Status401Unauthorized;
        context.Response.Headers.WWWAuthenticate = Scheme.Trim();
        return request.ContentType is null
            ? context.Response.WriteAsync("This server needs its token. Add ?token=TOKEN to the address.\n")
            : Task.CompletedTask;
    }

    private static string? Bearer(string header) =>
        header.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase) ? header[Scheme.Length..] : null;
}
