using System.Collections.Concurrent;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;

namespace ContinualDp.Testing.Audit;

/// <summary>Keeps every log entry of every category and level, with its scopes, properties and exception.</summary>
internal sealed class LogRecorder : ILoggerProvider, ILogger
{
    public ConcurrentQueue<string> Entries { get; } = [];

    public void Attach(IServiceProvider services)
    {
        // Adding a provider applies the filter options again, to the loggers that exist too.
        var filter = services.GetRequiredService<IOptionsMonitor<LoggerFilterOptions>>().CurrentValue;
        filter.MinLevel = LogLevel.Trace;
        filter.Rules.Clear();
        services.GetRequiredService<ILoggerFactory>().AddProvider(this);
    }

    public ILogger CreateLogger(string categoryName) => this;

    public bool IsEnabled(LogLevel logLevel) => true;

    public IDisposable BeginScope<TState>(TState state)
    {
        Entries.Enqueue($"Scope: {state}");
        return null;
    }

    public void Log<TState>(LogLevel logLevel, EventId eventId, TState state, Exception exception, Func<TState, Exception, string> formatter) =>
        Entries.Enqueue($"{logLevel}: {formatter(state, exception)} {string.Join(' ', state as IEnumerable<KeyValuePair<string, object>> ?? [])} {exception}");

    public void Dispose()
    {
    }
}
