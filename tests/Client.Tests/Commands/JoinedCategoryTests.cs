namespace ContinualDp.Client.Tests.Commands;

public sealed class JoinedCategoryTests : ConsoleTest
{
    private const string Run = $"run histogram - --row-per-step --categories x/y,x/,whole {Noiseless}";

    [Theory]
    [InlineData("a,b,c\nx,y,1\n X , y ,1\nx,,1\n,,1\n", "2,1,0,0")]
    [InlineData("a,b,a+b\nx,y,whole\nx,y,\n", "0,0,1,0")]
    [InlineData("{'a':'x','b':'y'}\n{'a':'x'}\n{'a+b':'whole'}\n{'a':'x','b':'y','a+b':'whole'}\n", "1,1,2,0")]
    public async Task Columns_are_joined_unless_one_has_the_whole_name(string input, string counts) =>
        Assert.Equal(counts, string.Join(',', (await Cdp($"{Run} --category a+b", input.Replace('\'', '"'))).Numbers().TakeLast(4)));

    [Fact]
    public async Task A_missing_part_is_named() =>
        (await Cdp($"{Run} --category a+b+d", "a,b,c\nx,y,z\n")).Refused("there is no column 'd' for --category");
}
