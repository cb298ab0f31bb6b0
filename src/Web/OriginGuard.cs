using System.Net;
using Microsoft.AspNetCore.Http;
using PolActors.Protocols.Hosting;

namespace PolActors.Web;

/// <summary>Keeps other sites in the same browser from reading the run, or from writing notes to it (CSRF).</summary>
internal sealed class OriginGuard(ServerSettings settings)
{
    public Task CheckAsync(HttpContext context, RequestDelegate next)
    {
        var (request, headers) = (context.Request, context.Response.Headers);
        headers.ContentSecurityPolicy = PageFiles.ContentSecurityPolicy;
        headers.XContentTypeOptions = "nosniff";
        headers.CacheControl = "private, no-cache";
        headers["Referrer-Policy"] = "same-origin";
        headers["Cross-Origin-Resource-Policy"] = "same-origin";
        var refusal = !IsAllowedHost(request.Host.Host) ? "Open this page by the address that PolActors printed."
            : IsCrossSite(request) ? "Only the page itself may ask for this."
            : null;
        return refusal is null
            ? next(context)
            : Results.Text(refusal, statusCode: StatusCodes.Status403Forbidden).ExecuteAsync(context);
    }

    /// <summary>A link from elsewhere may open the page, and nothing else. Programs send neither header.</summary>
    private static bool IsCrossSite(HttpRequest request) =>
        request.Headers.Origin.Any(origin => origin != $"{request.Scheme}://{request.Host}")
        || (request.Path != "/" && request.Headers["Sec-Fetch-Site"].ToString() is "cross-site" or "same-site");

    /// <summary>
    /// Guards against DNS rebinding: another site can point its name at this machine, but not an IP address. Any port
    /// is allowed, for the sake of SSH tunnels.
    /// </summary>
    private bool IsAllowedHost(string host) => IPAddress.TryParse(host, out var address)
        ? IPAddress.IsLoopback(address) || !settings.Address.IsLoopback
        : host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
            || host.Equals(settings.Address.Host, StringComparison.OrdinalIgnoreCase)
            || (Uri.CheckHostName(host) is UriHostNameType.Dns && settings.Certificate?.MatchesHostname(host) is true);
}
