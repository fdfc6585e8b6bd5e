using ContinualDp.Hosting.Redis;

namespace ContinualDp.Hosting.Tests.Redis;

public sealed class RedisDurabilityTests
{
    [RedisFact]
    public async Task DurableRedis_Passes()
    {
        var (faults, doubts) = await InspectAsync();
        Assert.Empty(faults);
        Assert.Empty(doubts);
    }

    [RedisTheory]
    [InlineData("appendonly", "no")]
    [InlineData("appendfsync", "everysec")]
    [InlineData("no-appendfsync-on-rewrite", "yes")]
    [InlineData("maxmemory-policy", "allkeys-lru")]
    public async Task ASettingThatLosesWrites_IsAFault(string setting, string value) =>
        Assert.StartsWith($"{setting} is '{value}'", Assert.Single((await InspectAsync($"--{setting}", value)).Faults));

    [RedisFact]
    public async Task WithoutConfig_InfoStillFindsFaults_AndTheRestIsInDoubt()
    {
        var (faults, doubts) = await InspectAsync("--rename-command", "CONFIG", "", "--appendonly", "no");

        Assert.StartsWith("appendonly is 'no'", Assert.Single(faults));
        Assert.Collection(doubts, doubt => Assert.Contains("its appendfsync", doubt), doubt => Assert.Contains("on-rewrite", doubt));
    }

    private static async Task<RedisDurability> InspectAsync(params string[] settings)
    {
        using var server = await RedisServer.StartAsync(settings);
        await using var redis = await RedisAddress.Parse(server.Address).ConnectAsync(default);
        return await RedisDurability.InspectAsync(redis);
    }
}
