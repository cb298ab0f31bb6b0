using Microsoft.AspNetCore.Http;

namespace PolActors.Protocols.Hosting;

/// <summary>
/// Turns away every request without the token. A program sends <c>Authorization: Bearer TOKEN</c>. A browser opens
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
