namespace ContinualDp.Streams;

internal static class Immediate
{
    /// <summary>The result of work that has all its data in this process, and so never waits.</summary>
    public static T Result<T>(ValueTask<T> task) =>
        task.IsCompleted ? task.Result : throw new InvalidOperationException("A mechanism waited although its host never does.");
}
