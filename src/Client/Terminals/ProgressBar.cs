namespace ContinualDp.Client.Terminals;

/// <summary>A line on standard error that appears only once work has taken a while, and is wiped afterwards.</summary>
internal sealed class ProgressBar(Terminal terminal, string label) : IDisposable
{
    private const int Cells = 24;
    private const string WipeLine = "\r\e[K";

    private readonly long _start = terminal.Clock.GetTimestamp();
    private readonly Lock _lock = new();
    private TimeSpan _due = TimeSpan.FromMilliseconds(400);
    private bool _isShown;

    /// <param name="fraction">The part that is done; null where the whole is unknown.</param>
    /// <param name="detail">What has been done so far.</param>
    public void Show(double? fraction, string detail)
    {
        lock (_lock)
        {
            var elapsed = terminal.Clock.GetElapsedTime(_start);
            if (terminal.ErrorIsScreen && elapsed >= _due)
            {
                var bar = fraction is >= 0 and <= 1 ? $"{new string('█', (int)(fraction * Cells)).PadRight(Cells, '░')} {fraction * 100,3:0}% " : "";
                terminal.Error.Write($"{WipeLine}{label} {bar}{detail}");
                (_isShown, _due) = (true, elapsed + TimeSpan.FromMilliseconds(100));
            }
        }
    }

    public void Dispose()
    {
        lock (_lock)
        {
            terminal.Error.Write(_isShown ? WipeLine : "");
            (_isShown, _due) = (false, TimeSpan.MaxValue);
        }
    }
}
