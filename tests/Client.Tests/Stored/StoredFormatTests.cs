using System.IO.Compression;
using System.Security.Cryptography;
using System.Text;
using ContinualDp.Client.Tests.Commands;
using ContinualDp.Grains.Storage;

namespace ContinualDp.Client.Tests.Stored;

/// <summary>A data folder of each stored format must open whole, and go on to the releases that its own version gave.</summary>
/// <remarks>
/// Each archive holds a stream of every method at step 100, with events in the open step, and digests of their releases through
/// step 600. Once a format is released its archive never changes. Streams may only be added to the lists below with a new format.
/// </remarks>
public sealed class StoredFormatTests : ConsoleTest
{
    private const string Digests = "digests.txt";
    private const string Categories = "--categories c0,c1,c2";
    private const string Values = "--universe -500..99999 --ask predecessor:50000,nearest:7";

    private static readonly DateTime Origin = new(2025, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    private static readonly (string Kind, string Spec, string Columns, string[] Methods)[] Kinds =
    [
        ("counter", "--epsilon 1 --delta 1e-6 --max-amount 5 --budget all", "--amount value", ["paper", "tree", "factorized"]),
        ("histogram", $"--epsilon 1 --delta 1e-6 --steps 600 {Categories} --max-events 3 --shards 2", "--category category --user user", ["paper", "tree", "factorized"]),
        ("summary", $"--epsilon 20 --delta 1e-6 {Categories} --ask min,leaders:1", "--category category", ["paper", "partition", "direct"]),
        ("alerts", $"--epsilon 1 {Categories} --thresholds 200,c1=700,c2=1100", "--category category", ["paper", "independent"]),
        ("ranges", $"--epsilon 200 {Values},count:5..60000 --repeats ignore --shards 2", "--value value --op op", ["paper", "tree"]),
        ("predecessor", $"--epsilon 1000 {Values} --shards 2", "--value value", ["paper"]),
        ("predecessor", $"--epsilon 10 {Values} --steps 600", "--value value", ["tuned"]),
        ("cardinality", "--epsilon 200 --steps 600 --max-changes 4 --shards 2", "--member user --op op", ["paper", "rounds", "every-step", "capped"]),
    ];

    private static IEnumerable<(string Name, string Spec, string Columns)> Streams =>
        from kind in Kinds from method in kind.Methods select ($"{kind.Kind}-{method}", $"{kind.Kind} {kind.Kind}-{method} --method {method} {kind.Spec}", kind.Columns);

    [Theory]
    [InlineData(1)]
    public async Task Stored_streams_keep_their_history_their_open_step_and_their_noise(int format)
    {
        var archive = Path.Combine(AppContext.BaseDirectory, "Stored", $"format-{format}.zip");
        if (format == RecordStore.FormatVersion && !File.Exists(archive))
        {
            await CaptureAsync(archive);
            Assert.Fail($"This format had no archive. Commit {archive} beside this test.");
        }

        ZipFile.ExtractToDirectory(archive, PathOf("old"));

        Assert.Equal(await File.ReadAllLinesAsync(Path.Combine(PathOf("old"), Digests)), await ContinueAsync(PathOf("old")));
    }

    private async Task CaptureAsync(string archive)
    {
        var folder = PathOf("new");
        await ShellAsync(folder, [
            "budget create all --epsilon 4 --delta 1e-5",
            "create counter wall --epsilon 1 --clock wall --from 2025-01-01 --every 1h --steps 5",
            "get wall",
            .. Streams.Select(stream => $"create {stream.Spec} --from 2025-01-01 --every 1m"),
            .. Ingests(throughStep: 100),
            .. IngestsWithoutTimes()]);
        Directory.CreateDirectory(Path.GetDirectoryName(archive));
        ZipFile.CreateFromDirectory(folder, archive, CompressionLevel.SmallestSize, false);
        var digests = await ContinueAsync(folder);
        using var zip = ZipFile.Open(archive, ZipArchiveMode.Update);
        using var writer = new StreamWriter(zip.CreateEntry(Digests).Open());
        writer.Write(string.Join('\n', digests));
    }

    // The rows without times are sent again, so their stored tokens must still be understood.
    private async Task<string[]> ContinueAsync(string folder)
    {
        string[] names = ["wall", .. Streams.Select(stream => stream.Name)];
        await ShellAsync(folder, [.. IngestsWithoutTimes(), .. Ingests(throughStep: 600), .. names.Select(name => $"history {name} --format csv --out '{PathOf(name)}'")]);
        (await Cdp($"create counter one-more --epsilon 1.5 --budget all --data '{folder}'")).Refused("epsilon 1 and delta 0.000007 left");
        return Array.ConvertAll(names, name =>
        {
            var values = File.ReadLines(PathOf(name)).Select(line => line.Split(',')).Select(cells => $"{cells[0]},{cells[1]},{cells[2]},{cells[3]},{cells[6]}").ToList();
            return $"{name} {values.Count} {Convert.ToHexString(SHA256.HashData(Encoding.UTF8.GetBytes(string.Join('\n', values))))}";
        });
    }

    private IEnumerable<string> Ingests(int throughStep) =>
        Streams.Select(stream => $"ingest {stream.Name} '{Rows("timed", 6000)}' --source timed --time time --until {Origin.AddMinutes(throughStep):s} {stream.Columns}");

    private IEnumerable<string> IngestsWithoutTimes() => Streams.Select(stream => $"ingest {stream.Name} '{Rows("open", 150)}' --source open {stream.Columns}");

    private string Rows(string name, int count) => Write($"{name}.csv", "time,category,value,user,op\n" + string.Concat(Enumerable.Range(0, count).Select(i =>
        $"{Origin.AddSeconds(6 * i):s},c{i * i % 7 % 4},{(count + i) * 7919L % 100_003 - 400},{name}{i * 31 % 997},{(i % 5 == 4 ? "delete" : "insert")}\n")));

    private static async Task ShellAsync(string folder, string[] commands) => (await Cdp($"shell --data '{folder}'", string.Join('\n', commands))).Succeeded();
}
