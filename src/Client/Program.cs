using ContinualDp.Client.Commands;
using ContinualDp.Client.Terminals;

var terminal = Terminal.OfProcess();
Console.CancelKeyPress += (_, press) => press.Cancel = terminal.TryInterrupt();
return await Cli.RunAsync(args, terminal);
