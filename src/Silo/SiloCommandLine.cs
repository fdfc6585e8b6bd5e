using System.CommandLine;
using System.CommandLine.Help;
using System.Text.RegularExpressions;
using ContinualDp.Hosting.Redis;

namespace ContinualDp.Silo;

/// <summary>The short flags. Each stands for a configuration key, so <see cref="SiloSettings"/> checks a value wherever it came from.</summary>
internal static partial class SiloCommandLine
{
    private const string Examples = $"""
        Examples:
          cdp-silo --data ./streams
          cdp list --cluster localhost:30000

          cdp-silo --redis 10.0.0.9:6379 --address 10.0.0.1
          cdp list --cluster redis://10.0.0.9:6379

        Settings also come from appsettings.json, from variables such as ContinualDp__SiloPort, and from
        arguments such as --Logging:LogLevel:Orleans=Information. Put a Redis password in {RedisAddress.PasswordVariable}.
        """;

    private static readonly (Option Flag, string Key)[] Flags =
    [
        (Text("--data", "DIR", "Run one silo, on SQLite in this folder."), SiloSettings.DataKey),
        (Text("--redis", "HOST:PORT", "Join the cluster that this Redis holds."), SiloSettings.RedisKey),
        (Text("--address", "IP", "Where silos and clients reach this silo; they are all trusted. [default: 127.0.0.1]"), SiloSettings.AddressKey),
        (Text("--silo-port", "PORT", "The port for other silos. [default: 11111]"), SiloSettings.SiloPortKey),
        (Text("--gateway-port", "PORT", "The port for clients. [default: 30000]"), SiloSettings.GatewayPortKey),
        (Text("--urls", "URLS", "Where to listen for HTTP. [default: a free port on 127.0.0.1]"), WebHostDefaults.ServerUrlsKey),
        (new Option<bool>("--accept-data-loss") { Description = "Start on a Redis that can lose acknowledged writes. A loss breaks privacy too." }, SiloSettings.AcceptDataLossKey),
    ];

    /// <summary>The arguments as --Key=Value; null if they asked for help or the version, which has then been printed.</summary>
    public static string[]? ToConfiguration(string[] args)
    {
        var command = new Command("cdp-silo", "Hosts differentially private streams, on one machine or many.") { TreatUnmatchedTokensAsErrors = false };
        Option[] options = [.. Flags.Select(entry => entry.Flag), new HelpOption(), new VersionOption()];
        Array.ForEach(options, command.Options.Add);
        var parsed = command.Parse(args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (parsed.Errors is [var error, ..])
        {
            throw Usage(error.Message);
        }

        if (parsed.Action is { } information)
        {
            parsed.Invoke();
            if (information is HelpAction)
            {
                Console.WriteLine(Examples);
            }

            return null;
        }

        if (parsed.UnmatchedTokens.FirstOrDefault(token => !Setting().IsMatch(token)) is { } unknown)
        {
            // Only a flag's name is quoted back: a stray value may hold a password.
            throw Usage(FlagName().Match(unknown) is { Success: true } name ? $"There is no flag {name.Value}." : "An argument has no flag before it.");
        }

        var given = Flags.Select(entry => (entry.Key, Result: parsed.GetResult(entry.Flag))).Where(entry => entry.Result is { Implicit: false });
        return [.. parsed.UnmatchedTokens, .. given.Select(entry => $"--{entry.Key}={entry.Result!.GetValueOrDefault<object>()}")];
    }

    private static Option<string> Text(string name, string value, string description) => new(name)
    {
        HelpName = value,
        Description = description,
        Validators =
        {
            result =>
            {
                if (result.Tokens is [{ Value: ['-', '-', ..] }])
                {
                    result.AddError($"{name} needs a value.");
                }
            },
        },
    };

    private static ContinualDpException Usage(string fault) => ContinualDpException.Invalid($"{fault} See cdp-silo --help.");

    [GeneratedRegex(@"^--\w+:[^=]+=")]
    private static partial Regex Setting();

    [GeneratedRegex(@"^--?[\w-]+")]
    private static partial Regex FlagName();
}
