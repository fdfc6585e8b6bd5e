using ContinualDp.Client.Terminals;

namespace ContinualDp.Client.CommandLine;

/// <summary>Writes a command's help with its flags in groups, since some commands have forty.</summary>
internal static class Help
{
    private const int Indent = 28;

    public static void Write(Verb verb, string path, Terminal terminal)
    {
        var writer = terminal.Output;
        var operands = string.Concat(verb.Operands.Select(operand => $" {operand.Name}{(operand.Repeats ? "..." : "")}"));
        writer.WriteLine(verb.Summary);
        writer.WriteLine();
        writer.WriteLine($"Usage: {path}{(verb.Action is null ? " COMMAND" : operands)} [flags]");
        Section(terminal, "Commands", verb.Verbs.Select(inner => (inner.Name, inner.Summary)));
        Section(terminal, "Arguments", verb.Operands.Select(operand => (operand.Name, operand.Help)));
        foreach (var group in verb.Groups)
        {
            Section(terminal, group.Title, group.Flags.Select(flag => ($"{flag} {flag.Placeholder}", flag.Help)));
        }

        writer.WriteLine();
        writer.WriteLine("Example:");
        writer.WriteLine($"  {verb.Example}");
        if (verb.Action is null)
        {
            writer.WriteLine();
            writer.WriteLine($"'{path} COMMAND --help' shows a command's flags and an example.");
        }
    }

    private static void Section(Terminal terminal, string title, IEnumerable<(string Term, string Text)> entries)
    {
        var writer = terminal.Output;
        if (entries.Any())
        {
            writer.WriteLine();
            writer.WriteLine($"{title}:");
        }

        var indent = Math.Min(Indent, entries.Select(entry => entry.Term.Length + 3).DefaultIfEmpty().Max());
        foreach (var (term, text) in entries)
        {
            var line = $"  {term}".PadRight(indent);
            foreach (var word in text.Split(' '))
            {
                if (line.Length > indent && line.Length + 1 + word.Length >= terminal.Width)
                {
                    writer.WriteLine(line);
                    line = new string(' ', indent);
                }

                line += $" {word}";
            }

            writer.WriteLine(line);
        }
    }
}
