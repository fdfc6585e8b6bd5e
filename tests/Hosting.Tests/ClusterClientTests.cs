using System.Net;
using ContinualDp.Hosting.Redis;

namespace ContinualDp.Hosting.Tests;

public sealed class ClusterClientTests
{
    [Theory]
    [InlineData("")]
    [InlineData("localhost")]
    [InlineData("localhost:0")]
    [InlineData("localhost:65536")]
    [InlineData("localhost:http")]
    [InlineData(":1")]
    [InlineData("a.invalid:1,,b.invalid:2")]
    [InlineData(":hunter2@a.invalid:1")]
    [InlineData("a.invalid:1,password=hunter2")]
    [InlineData("http://:hunter2@a.invalid:1")]
    [InlineData("redis://")]
    [InlineData("redis://:hunter2@a.invalid:port")]
    [InlineData("redis://:hunter2@a.invalid:1/first")]
    [InlineData("redis://:1/hunter2@a.invalid:1")]
    [InlineData("redis://a.invalid:1?password=hunter2")]
    public async Task BadAddress_IsInvalidInput_AndIsNotQuoted(string address)
    {
        var error = await Assert.ThrowsAsync<ContinualDpException>(() => ClusterClient.ConnectAsync(address, default));

        Assert.Equal(ErrorReason.InvalidInput, error.Reason);
        Assert.DoesNotContain("hunter2", error.ToString());
    }

    [Fact]
    public void Gateways_MayBeNamesOrAddressesOfEitherFamily() =>
        Assert.Equal([new("silo-1", 80), new("127.0.0.1", 2), new DnsEndPoint("::1", 3)], GatewayList.Parse("silo-1:80, 127.0.0.1:2,[::1]:3"));

    [Theory]
    [InlineData("cache:7000", "cache:7000")]
    [InlineData("redis://cache", "cache:6379")]
    [InlineData("rediss://user:hunter2@[::1]:7000/2", "[::1]:7000")]
    public void RedisAddress_ShowsOnlyHostAndPort(string address, string shown) => Assert.Equal(shown, RedisAddress.Parse(address).ToString());

    [Fact]
    public async Task APortThatRefusesOrStaysSilent_IsUnavailable()
    {
        using var refusing = FreePort.Hold();
        using var silent = FreePort.Hold();
        silent.Listen();
        EndPoint[] ports = [refusing.LocalEndPoint!, silent.LocalEndPoint!];

        await Task.WhenAll(ports.SelectMany(port => new[] { AssertUnavailableAsync($"{port}", $"{port}"), AssertUnavailableAsync($"redis://:hunter2@{port}", $"{port}") }));
    }

    [RedisFact]
    public async Task RedisWithNoSiloOrAnotherPassword_IsUnavailable()
    {
        using var redis = await RedisServer.StartAsync("--requirepass", "hunter2");

        await Task.WhenAll(
            AssertUnavailableAsync($"redis://:hunter2@{redis.Address}", "lists no silo"),
            AssertUnavailableAsync($"redis://:hunter2-mistyped@{redis.Address}", "password"),
            AssertUnavailableAsync($"redis://{redis.Address}", "password"));
    }

    private static async Task AssertUnavailableAsync(string address, string message)
    {
        var error = await Assert.ThrowsAsync<ContinualDpException>(() => ClusterClient.ConnectAsync(address, default).WaitAsync(Wait.Limit));

        Assert.Equal(ErrorReason.Unavailable, error.Reason);
        Assert.Contains(message, error.Message);
        Assert.DoesNotContain("hunter2", error.ToString());
    }
}
