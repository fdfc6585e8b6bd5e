namespace ContinualDp;

/// <summary>What a stream's figures count.</summary>
public enum Counted
{
    /// <summary>Events, or the sum of their amounts.</summary>
    Events,

    /// <summary>Different users. Each counts once in a category, however many events they have there.</summary>
    Users,
}
