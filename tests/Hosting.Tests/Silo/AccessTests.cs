using System.Net;
using ContinualDp.Silo;
using ContinualDp.Silo.Access;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Configuration;

namespace ContinualDp.Hosting.Tests.Silo;

/// <summary>Settings and headers are only judged here. No test opens or calls these addresses.</summary>
public sealed class AccessTests
{
    private const string Secret = "hunter2-hunter2-hunter2-hunter2-";
    private const string Keys = $"--ContinualDp:Keys:Admin={Secret}";

    [Theory]
    [InlineData("--address 192.0.2.1", "--allow-no-tls")]
    [InlineData("--address 192.0.2.1 --allow-no-keys", "--allow-no-tls")]
    [InlineData("--urls https://0.0.0.0:1", "--allow-no-keys")]
    [InlineData("--urls http://localhost:1;http://*:2 --allow-no-tls", "--allow-no-keys")]
    [InlineData("--urls http://127.0.0.1.invalid:1", "--allow-no-keys")]
    [InlineData("--Kestrel:Endpoints:Web:Url=http://[::]:1", "--allow-no-keys")]
    [InlineData($"--urls http://+:1 {Keys}", "--allow-no-tls")]
    [InlineData("--urls ;", "Check --urls")]
    [InlineData("--urls 8080", "Check --urls")]
    [InlineData("--ContinualDp:Keys:Admin=hunter2", "at least 32")]
    [InlineData("--ContinualDp:Keys:Admin=", "at least 32")]
    [InlineData($"--ContinualDp:Keys:Owner={Secret}", "The roles")]
    [InlineData($"--ContinualDp:Keys={Secret}", "The roles")]
    [InlineData($"{Keys} --ContinualDp:Keys:Reader:Ada={Secret}", "are the same")]
    [InlineData("--ContinualDp:Http:MaxWatcher=1", "MaxWatchers")]
    [InlineData("--ContinualDp:Http:MaxBodyBytes=0", "MaxBodyBytes must be")]
    [InlineData("--tls-cert silo.pem", "needs both")]
    [InlineData("--tls-cert missing.pem --tls-ca missing.pem", "Cannot read")]
    [InlineData("--demo", "Leave out --data")]
    public void UnsafeOrBadSettings_AreRefused(string arguments, string message)
    {
        var error = Assert.Throws<ContinualDpException>(() => Check(arguments));

        Assert.Contains(message, error.Message);
        Assert.DoesNotContain("hunter2", error.Message);
    }

    [Theory]
    [InlineData("--urls http://localhost:1;http://[::1]:1;http://127.0.0.2:1", 0)]
    [InlineData($"--urls https://*:1 {Keys}", 0)]
    [InlineData($"--urls http://*:1 {Keys} --allow-no-tls", 1)]
    [InlineData("--urls http://*:1 --address 192.0.2.1 --allow-no-tls --allow-no-keys", 3)]
    public void AcceptedRisks_AreWarnedOf(string arguments, int warnings) => Assert.Equal(warnings, Check(arguments).Count);

    [Theory]
    [InlineData("localhost:1", "", "", false, 200)]
    [InlineData("[::1]:1", "Origin", "http://[::1]:1", false, 200)]
    [InlineData("127.0.0.1:1", "Sec-Fetch-Site", "same-origin", false, 200)]
    [InlineData("localhost.invalid:1", "", "", false, 403)]
    [InlineData("other.invalid:1", "Origin", "http://other.invalid:1", true, 403)]
    [InlineData("localhost:1", "Origin", "http://localhost:2", false, 403)]
    [InlineData("localhost:1", "Origin", "null", false, 403)]
    [InlineData("localhost:1", "Sec-Fetch-Site", "cross-site", false, 403)]
    [InlineData("localhost:1", "Sec-Fetch-Site", "same-site", true, 403)]
    [InlineData("192.0.2.1:1", "", "", false, 403)]
    [InlineData("192.0.2.1:1", "", "", true, 200)]
    public async Task WithoutKeys_ForeignHostsAndOriginsAreRefused(string host, string header, string value, bool allowsAnyAddress, int status)
    {
        var context = new DefaultHttpContext { Request = { Scheme = "http", Host = new HostString(host), Path = "/v1/streams" }, Connection = { RemoteIpAddress = IPAddress.Loopback } };
        context.Request.Headers[header] = value;
        await new LocalGuard(allowsAnyAddress).InvokeAsync(context, _ => Task.CompletedTask);

        Assert.Equal(status, context.Response.StatusCode);
    }

    private static List<string> Check(string arguments)
    {
        var configuration = new ConfigurationBuilder()
            .AddCommandLine([$"--urls={SiloSettings.DefaultUrl}", .. SiloCommandLine.ToConfiguration(["--data", "d", .. arguments.Split(' ')])!]).Build();
        WebSite.ReadLimits(configuration);
        return Exposure.Check(configuration, SiloSettings.Read(configuration), hasKeys: !BearerKeys.Read(configuration).IsEmpty);
    }
}
