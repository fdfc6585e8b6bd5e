namespace ContinualDp.Client.CommandLine;

/// <summary>A flag. Without a <paramref name="Placeholder"/> it takes no value.</summary>
internal sealed record Flag(string Name, string? Placeholder, string Help)
{
    public override string ToString() => Name;
}

internal sealed record FlagGroup(string Title, params Flag[] Flags);

/// <summary>A word that a command needs at a fixed place, such as NAME.</summary>
internal sealed record Operand(string Name, string Help, bool Repeats = false);

/// <summary>A command, or a group of them.</summary>
internal sealed record Verb(string Name, string Summary, string Example)
{
    public Operand[] Operands { get; init; } = [];

    public FlagGroup[] Groups { get; init; } = [];

    public Verb[] Verbs { get; init; } = [];

    public Func<Call, Task>? Action { get; init; }

    public IEnumerable<Flag> Flags => Groups.SelectMany(group => group.Flags);
}
