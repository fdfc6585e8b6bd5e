namespace ContinualDp.Http.Guarding;

/// <summary>A refusal that only HTTP has, such as a body that is too large.</summary>
internal sealed class RefusalException(int status, string message) : Exception(message)
{
    public int Status => status;
}
