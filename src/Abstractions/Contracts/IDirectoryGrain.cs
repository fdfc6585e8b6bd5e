using System.IO.Hashing;
using System.Text;

namespace ContinualDp.Contracts;

/// <summary>One part of the list of stream names. It is split so that a creation rewrites few names.</summary>
[Alias("cdp.directory")]
internal interface IDirectoryGrain : IGrainWithIntegerKey
{
    /// <summary>Part of the stored format.</summary>
    const int Parts = 64;

    [Alias("list")]
    Task<string[]> ListAsync();

    static long PartOf(string name) => XxHash32.HashToUInt32(Encoding.UTF8.GetBytes(name)) % Parts;
}
