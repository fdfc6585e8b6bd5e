namespace ContinualDp.Grains.Calls;

/// <summary>Lets the calls of a reentrant grain take turns, in order of arrival. Only for use on that grain's scheduler.</summary>
internal sealed class TurnLock
{
    private Task _last = Task.CompletedTask;

    public async Task<T> RunAsync<T>(Func<Task<T>> work)
    {
        var (previous, done) = (_last, new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously));
        _last = done.Task;
        try
        {
            await previous;
            return await work();
        }
        finally
        {
            done.SetResult();
        }
    }
}
