using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;

namespace ContinualDp.Hosting.Tests;

public sealed class TlsTests : IDisposable
{
    private readonly Authority _ours = new();
    private readonly Authority _other = new();

    [Fact]
    public void ACertificateThatNoPeerWouldTake_IsRefusedAtTheStart()
    {
        Assert.Contains("out of date", Assert.Throws<ContinualDpException>(() => ClusterTls.Load(_ours.Issue("old", daysLeft: -1), null, _ours.RootFile)).Message);
        Assert.Contains("not issued", Assert.Throws<ContinualDpException>(() => ClusterTls.Load(_other.Issue("stranger"), null, _ours.RootFile)).Message);
        Assert.Contains("Cannot read", Assert.Throws<ContinualDpException>(() => ClusterTls.Load(_ours.RootFile, null, _ours.RootFile)).Message);
    }

    [RedisFact]
    public async Task OnlyHoldersOfTheClustersCertificates_CanJoinOrCall()
    {
        using var redis = await RedisServer.StartAsync();
        var (own, https) = (_ours.Issue("silo"), $"https://127.0.0.1:{FreePort.Next()}");
        string[] flags = ["--redis", redis.Address, "--tls-cert", own, "--tls-ca", _ours.RootFile];
        using var first = new SiloProcess([.. flags, "--tls-key", own]);
        using var second = new SiloProcess([.. flags, "--urls", https, $"--Kestrel:Certificates:Default:Path={own}", $"--Kestrel:Certificates:Default:KeyPath={own}"]);
        await Task.WhenAll(first.WaitUntilReadyAsync(), second.WaitUntilReadyAsync());

        var member = _ours.Issue("member");
        await using var client = await ClusterClient.ConnectAsync(first.Gateway, ClusterTls.Load(member, null, _ours.RootFile), default);
        Assert.Equal(2, (await client.Grains.GetGrain<IManagementGrain>(0).GetRuntimeStatistics([])).Length);
        Assert.Equal(3, await Noiseless.CountAsync(client.Grains, 3));
        using var web = new HttpClient(new SocketsHttpHandler { UseProxy = false, SslOptions = { CertificateChainPolicy = _ours.Trust() } });
        Assert.Contains("clicks", await web.GetStringAsync($"{https}/v1/streams"));

        // Of these callers, the second trusts the silo, so only the silo can be the one to refuse.
        var (stranger, both) = (_other.Issue("stranger"), $"{_other.RootFile}.both");
        File.WriteAllLines(both, [File.ReadAllText(_ours.RootFile), File.ReadAllText(_other.RootFile)]);
        await Task.WhenAll(new[] { null, ClusterTls.Load(stranger, null, both) }.Select(async tls =>
            Assert.Contains("TLS", (await Assert.ThrowsAsync<ContinualDpException>(() => ClusterClient.ConnectAsync(first.Gateway, tls, default))).Message)));

        // A silo greets a peer first, so one that is not greeted cannot join.
        Assert.True(await IsGreetedAsync(first.SiloAddress, member));
        foreach (var certificate in new[] { null, stranger, _ours.Issue("old", daysLeft: -1) })
        {
            Assert.False(await IsGreetedAsync(first.SiloAddress, certificate));
            Assert.False(await IsGreetedAsync(first.Gateway, certificate));
        }
    }

    public void Dispose()
    {
        _ours.Dispose();
        _other.Dispose();
    }

    private async Task<bool> IsGreetedAsync(string address, string? certificateFile)
    {
        using var socket = new TcpClient();
        await socket.ConnectAsync(IPEndPoint.Parse(address));
        await using var tls = new SslStream(socket.GetStream());
        try
        {
            await tls.AuthenticateAsClientAsync(new SslClientAuthenticationOptions
            {
                TargetHost = "127.0.0.1",
                CertificateChainPolicy = _ours.Trust(),
                AllowTlsResume = false,
                ClientCertificateContext = certificateFile is null ? null : SslStreamCertificateContext.Create(X509Certificate2.CreateFromPemFile(certificateFile), null, offline: true),
            });
            return await tls.ReadAsync(new byte[1]).AsTask().WaitAsync(Wait.Limit) > 0;
        }
        catch (Exception error) when (error is IOException or AuthenticationException)
        {
            return false;
        }
    }
}
