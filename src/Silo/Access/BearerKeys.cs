using System.Security.Cryptography;
using System.Text;

namespace ContinualDp.Silo.Access;

internal enum Role
{
    Reader,
    Writer,
    Admin,
}

/// <summary>Who holds a key. The name outlasts a change of the key.</summary>
internal sealed record KeyHolder(Role Role, string Name);

/// <summary>The keys in the configuration, as ContinualDp:Keys:ROLE or ContinualDp:Keys:ROLE:NAME. No message quotes one.</summary>
internal sealed class BearerKeys
{
    public const string Section = "ContinualDp:Keys";
    private const int ShortestKey = 32;

    private readonly List<(byte[] Digest, KeyHolder Holder)> _keys = [];

    public bool IsEmpty => _keys.Count == 0;

    /// <summary>A mistyped role or an empty key is refused, since leaving it out could leave the silo without keys.</summary>
    public static BearerKeys Read(IConfiguration configuration)
    {
        var keys = new BearerKeys();
        var section = configuration.GetSection(Section);
        foreach (var (path, key) in section.AsEnumerable(makePathsRelative: true).Append(new("", section.Value)).Where(entry => entry.Value is not null))
        {
            var roles = Enum.GetValues<Role>().Where(role => path.Split(':')[0].Equals(role.ToString(), StringComparison.OrdinalIgnoreCase));
            keys.Add(key!, roles.ToArray() is [var known]
                ? new KeyHolder(known, path.ToLowerInvariant())
                : throw ContinualDpException.Invalid($"The roles under {Section} are Reader, Writer and Admin."));
        }

        return keys;
    }

    /// <summary>Compares digests, and all of them, so that the time taken tells nothing of a key or its length.</summary>
    public KeyHolder? Find(string key)
    {
        var (given, found) = (Digest(key), (KeyHolder?)null);
        foreach (var (digest, holder) in _keys)
        {
            found = CryptographicOperations.FixedTimeEquals(digest, given) ? holder : found;
        }

        return found;
    }

    private static byte[] Digest(string key) => SHA256.HashData(Encoding.UTF8.GetBytes(key));

    private void Add(string key, KeyHolder holder)
    {
        if (key.Length < ShortestKey || key.AsSpan().ContainsAnyExceptInRange('!', '~'))
        {
            throw ContinualDpException.Invalid(
                $"A key under {Section}:{holder.Role} must have at least {ShortestKey} ASCII characters and no spaces. Make one with 'openssl rand -hex 32'.");
        }

        _keys.Add(Find(key) is null ? (Digest(key), holder) : throw ContinualDpException.Invalid($"Two keys under {Section} are the same. Give each holder its own."));
    }
}
