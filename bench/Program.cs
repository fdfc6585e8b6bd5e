using System.CommandLine;
using System.Globalization;
using ContinualDp.Bench.Accuracy;
using ContinualDp.Bench.Audit;
using ContinualDp.Bench.Durability;
using ContinualDp.Bench.Speed;

CultureInfo.DefaultThreadCurrentCulture = CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
RootCommand root = new("Measures ContinualDp and prints Markdown tables. The status is 1 if a target is missed.")
{
    AccuracyCommand.Create(),
    AuditCommand.Create(),
    DurabilityCommand.Create(),
    SpeedCommand.Create(),
    GroupBy.Create(),
};
return await root.Parse(args).InvokeAsync();
