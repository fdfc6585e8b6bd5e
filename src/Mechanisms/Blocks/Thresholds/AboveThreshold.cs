using ContinualDp.Accounting;
using ContinualDp.Noise;
using ContinualDp.Thresholds;

namespace ContinualDp;

/// <summary>Tells privately which of a series of your own numbers is the first to pass a threshold. Not thread-safe.</summary>
/// <remarks>
/// All answers together cost the budget's epsilon once, provided that one event or user changes each number by at most the
/// sensitivity. That is for the caller to ensure. Threshold noise has the scale 2 sensitivity/epsilon, and each number's twice that.
/// </remarks>
public sealed class AboveThreshold : IDisposable
{
    private readonly NoiseSource _noise;
    private readonly SparseVector _test;
    private readonly long _threshold;
    private long _asked;

    /// <summary>Starts a test with a fresh secret key.</summary>
    /// <exception cref="ContinualDpException">The sensitivity is not from 1 to 2^40.</exception>
    public AboveThreshold(PrivacyBudget privacy, long threshold, long sensitivity = 1)
        : this(privacy, threshold, sensitivity, new KeyedNoise(BlockCipher.NewKey()))
    {
    }

    internal AboveThreshold(PrivacyBudget privacy, long threshold, long sensitivity, NoiseSource noise)
    {
        ArgumentNullException.ThrowIfNull(privacy);
        Limits.Require(sensitivity, 1, Limits.Sensitivity, "The sensitivity");
        (_noise, _test, _threshold) = (noise, SparseVector.General(Allowance.Of(privacy), sensitivity), threshold);
    }

    /// <summary>Whether a number has passed, which ends the test.</summary>
    public bool HasFired { get; private set; }

    /// <summary>Whether this number is above the threshold, give or take the noise.</summary>
    /// <exception cref="ContinualDpException">The test has fired, and so has spent its budget.</exception>
    public bool Test(long value) => HasFired
        ? throw new ContinualDpException(ErrorReason.Finished, "The test has fired, and its budget is spent.")
        : HasFired = _test.Fires(_noise, new TestAddress(), ++_asked, (Int128)value - _threshold);

    /// <summary>Releases the key.</summary>
    public void Dispose() => (_noise as IDisposable)?.Dispose();
}
