using ContinualDp.Client.Rows;

namespace ContinualDp.Client.Values;

/// <summary>The row that a <see cref="RowReader"/> is on. It is reused, so its spans last until the next read.</summary>
/// <remarks>Only <see cref="Line"/>, <see cref="Number"/> and <see cref="Text"/> mean anything in a blank or skipped row.</remarks>
internal sealed class Row
{
    internal Record Record { get; set; } = new();

    /// <summary>The line of the file on which the row starts.</summary>
    public long Line => Record.Line;

    /// <summary>The row's place below the header, from 1. Blank and skipped rows have one too.</summary>
    public long Number { get; internal set; }

    public RowState State { get; internal set; }

    /// <summary>The record as written, without its line end and with <c>\n</c> for each quoted line break.</summary>
    public ReadOnlySpan<char> Text => Record.Text;

    public long UtcTicks { get; internal set; }

    public DateTimeOffset Time => new(UtcTicks, TimeSpan.Zero);

    /// <summary>The cell without outer spaces. Several categories are joined by <c>|</c>, and an empty cell has none.</summary>
    public ReadOnlySpan<char> Category => JoinedCategory is null ? Record[Field.Category] : JoinedCategory;

    /// <summary>The name that several columns make together; null where there is one column.</summary>
    internal string? JoinedCategory { get; set; }

    /// <summary>Scaled, and saturated to 64 bits. It is 1 without an amount column.</summary>
    public long Amount { get; internal set; } = 1;

    /// <summary>Scaled, and saturated to 64 bits.</summary>
    public long Value { get; internal set; }

    /// <summary>In place of <see cref="Value"/>, where values keep their decimals.</summary>
    public decimal Measured { get; internal set; }

    public ReadOnlySpan<char> Member => Record[Field.Member];

    public ReadOnlySpan<char> User => Record[Field.User];

    /// <summary>It is <see cref="RowOp.Insert"/> without an op column.</summary>
    public RowOp Op { get; internal set; }
}

internal enum RowState
{
    Event,
    Blank,
    Skipped,
}

internal enum RowOp
{
    Insert,
    Delete,
}
