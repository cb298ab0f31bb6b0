using System.Net;
using PolActors.Protocols.Hosting;
using PolActors.Readout;

namespace PolActors.Protocols.Tests.Hosting;

/// <summary>Nothing here opens a socket.</summary>
public sealed class ServerSettingsTests
{
    [Theory]
    [InlineData("127.0.0.1:80", "127.0.0.1:80")]
    [InlineData("localhost:0", "localhost:0")]
    [InlineData("[::1]:65535", "[::1]:65535")]
    [InlineData(":8080", "127.0.0.1:8080")]
    [InlineData("8080", "127.0.0.1:8080")]
    public void Loopback_needs_no_protection(string typed, string meant) =>
        Assert.Equal(meant, new ServerSettings(ListenAddress.Parse(typed)).Address.ToString());

    [Theory]
    [InlineData("cryostat", "127.0.1.1", true)]
    [InlineData("cryostat.lab.example", "127.0.0.1", true)]
    [InlineData("cryostat", "::1", true)]
    [InlineData("127.0.1.1", "127.0.1.1", true)]
    [InlineData("cryostat", "192.0.2.1", false)]
    [InlineData("LocalHost", "127.0.0.1", false)]
    [InlineData("ip6-loopback", "::1", false)]
    [InlineData("127.0.0.1", "127.0.0.1", false)]
    [InlineData("[::1]", "::1", false)]
    public void Only_loopback_in_disguise_is_warned_of(string host, string ip, bool isWarned) =>
        Assert.Equal(isWarned, new ListenAddress(host, IPAddress.Parse(ip), 80).HiddenLoopbackWarning() is not null);

    [Theory]
    [InlineData("")]
    [InlineData("localhost")]
    [InlineData("127.0.0.1:65536")]
    [InlineData("127.0.0.1:-1")]
    [InlineData("::1")]
    [InlineData("http://127.0.0.1:80")]
    public void What_is_not_host_and_port_is_refused(string typed) => Assert.Contains(
        "HOST:PORT", Assert.Throws<InputException>(() => ListenAddress.Parse(typed)).Message, StringComparison.Ordinal);

    [Theory]
    [InlineData("0.0.0.0:0")]
    [InlineData("[::]:0")]
    public void Any_other_address_needs_both_TLS_and_a_token(string typed)
    {
        using var certificate = TestCertificate.Create();
        var (address, token) = (ListenAddress.Parse(typed), new AccessToken("0123456789abcdef\n", "test"));

        Assert.Throws<InputException>(() => new ServerSettings(address));
        Assert.Throws<InputException>(() => new ServerSettings(address, certificate));
        Assert.Throws<InputException>(() => new ServerSettings(address, token: token));
        Assert.True(new ServerSettings(address, certificate, token).Token!.Matches("0123456789abcdef"));
    }

    [Theory]
    [InlineData("short")]
    [InlineData("sixteen or more, with spaces")]
    public void A_poor_token_is_refused(string secret) =>
        Assert.Throws<InputException>(() => new AccessToken(secret, "test"));
}
