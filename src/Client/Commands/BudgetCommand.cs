using ContinualDp.Checks;
using ContinualDp.Client.CommandLine;
using ContinualDp.Client.Output;
using ContinualDp.Client.Specs;

namespace ContinualDp.Client.Commands;

internal static class BudgetCommand
{
    private const string CreateExample = "cdp budget create shop --epsilon 2 --per user";

    private static readonly Operand Name = new("NAME", "the budget's name");
    private static readonly Flag Epsilon = SpecFlags.Epsilon with { Help = "the most that the budget's streams may spend together" };
    private static readonly Flag Delta = SpecFlags.Delta with { Help = "likewise for delta (default 0)" };
    private static readonly Flag Per = new("--per", "event|user", "what its streams must protect; a member counts as a user (default event)");

    public static Verb Verb { get; } = new("budget", "Share one total of privacy among streams over the same people.", CreateExample)
    {
        Verbs =
        [
            new("create", "Create a budget for 'cdp create --budget' to charge.", CreateExample)
            {
                Operands = [Name],
                Groups = [new("Total", Epsilon, Delta, Per), Call.StorageFlags],
                Action = CreateAsync,
            },
            new("show", "Show what a budget has paid for, and what is left.", "cdp budget show shop")
            {
                Operands = [Name],
                Groups = [Destination.Flags, Call.StorageFlags],
                Action = ShowAsync,
            },
        ],
    };

    private static async Task CreateAsync(Call call)
    {
        var given = call.Arguments;
        var (total, unit) = (SpecReader.ReadPrivacy(given.Required(Epsilon), given[Delta]), given.Choice<PrivacyUnit>(Per) ?? PrivacyUnit.Event);
        var budget = await (await call.ConnectToCreateAsync()).CreateBudgetAsync(given.Operands[0], total, unit, call.Token);
        call.Terminal.Note($"The budget '{budget.Name}' is ready: {budget.Total} per {budget.Unit.Name()}, with epsilon {budget.RemainingEpsilon} left.");
    }

    private static async Task ShowAsync(Call call)
    {
        using var destination = new Destination(call);
        var budget = await (await call.ConnectAsync()).GetBudgetAsync(call.Arguments.Operands[0], call.Token);
        var (sheet, unit) = (new Sheet("entry", "name", "epsilon", "delta", "per"), budget.Unit.Name());
        sheet.Add("total", budget.Name, budget.Total.Epsilon, budget.Total.Delta, unit);
        foreach (var charge in budget.Charges)
        {
            sheet.Add("stream", charge.Stream, charge.Privacy.Epsilon, charge.Privacy.Delta, unit);
        }

        sheet.Add("left", budget.Name, budget.RemainingEpsilon, budget.RemainingDelta, unit);
        sheet.Write(destination);
    }
}
