using ContinualDp.Client.Terminals;

namespace ContinualDp.Client.Charts;

/// <summary>When one alert was on. A chart samples a long stream, and must not miss an alert that falls between its samples.</summary>
internal sealed class AlertHistory(bool canTurnOff)
{
    private readonly List<(long First, long Last)> _spells = [];
    private Release? _changed;
    private bool _hasChanged;
    private long _times;

    public bool IsOn { get; private set; }

    public long? FirstOn => _spells.Count > 0 ? _spells[0].First : null;

    /// <param name="release">The next release.</param>
    /// <param name="isOn">The alert's state in it.</param>
    /// <param name="stride">The steps between samples. Spells that are closer are joined, which keeps them few.</param>
    public void Add(Release release, bool isOn, long stride)
    {
        if (_changed is null || isOn != IsOn)
        {
            (_hasChanged, _changed, IsOn) = (_changed is not null, release, isOn);
            _times += isOn ? 1 : 0;
        }

        if (isOn && _spells.Count > 0 && release.Step - _spells[^1].Last <= stride)
        {
            _spells[^1] = (_spells[^1].First, release.Step);
        }
        else if (isOn)
        {
            _spells.Add((release.Step, release.Step));
        }
    }

    /// <summary>Whether it was on at any step after one, and through another.</summary>
    public bool WasOn(long after, long through) => _spells.Exists(spell => spell.Last > after && spell.First <= through);

    public override string ToString()
    {
        // What holds in the first release shown may have begun earlier.
        var isStartKnown = _hasChanged || _changed!.Step == 1;
        if (!canTurnOff)
        {
            return IsOn ? $"fired {(isStartKnown ? "at" : "by")} {Words.Step(_changed!)}" : "not fired";
        }

        var state = IsOn ? "on" : "off";
        return _hasChanged ? $"{state} since {Words.Step(_changed!)}; fired {Words.Count(_times, "time")}" : state;
    }
}
