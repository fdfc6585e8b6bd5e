using System.IO.Compression;
using System.Runtime.CompilerServices;
using ContinualDp.Client.Errors;

namespace ContinualDp.Client.Bytes;

/// <summary>The bytes of a file or pipe, unpacked if they are gzipped.</summary>
internal sealed class ByteSource : IDisposable
{
    private readonly PeekedStream raw;
    private readonly Stream content;

    public ByteSource(Stream stream, string name)
    {
        Name = name;
        TotalBytes = stream.CanSeek ? stream.Length : null;
        CanReopen = stream is FileStream { CanSeek: true };
        try
        {
            raw = new PeekedStream(stream);
        }
        catch (IOException error)
        {
            stream.Dispose();
            throw Unreadable(name, error);
        }

        content = raw.Head is [0x1F, 0x8B, ..] ? new GZipStream(raw, CompressionMode.Decompress) : raw;
    }

    public string Name { get; }

    public long? TotalBytes { get; }

    public long BytesRead => raw.Position;

    public bool CanReopen { get; }

    public static ByteSource Open(string path)
    {
        if (path == "-")
        {
            return new ByteSource(Console.OpenStandardInput(), "standard input");
        }

        try
        {
            // A log may still be open in the program that writes it.
            const FileShare share = FileShare.ReadWrite | FileShare.Delete;
            return new ByteSource(new FileStream(path, FileMode.Open, FileAccess.Read, share, 0, FileOptions.SequentialScan), path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw error is FileNotFoundException or DirectoryNotFoundException or ArgumentException
                ? new InputException($"There is no file '{path}'.", error)
                : Directory.Exists(path) ? new InputException($"{path} is a folder. Name a file in it.", error) : Unreadable(path, error);
        }
    }

    /// <summary>Without this switch, a gzip file that was cut short just ends early. The runtime reads it only once.</summary>
    [ModuleInitializer]
    internal static void RefuseTruncatedGzip() => AppContext.SetSwitch("System.IO.Compression.UseStrictValidation", true);

    /// <summary>Fills the buffer, unless the content ends first.</summary>
    public int Fill(Span<byte> buffer)
    {
        try
        {
            return content.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false);
        }
        catch (InvalidDataException error)
        {
            throw new InputException($"{Name} is a damaged or incomplete gzip file. Copy or compress it again.", error);
        }
        catch (IOException error)
        {
            throw Unreadable(Name, error);
        }
    }

    public void Dispose()
    {
        content.Dispose();
        raw.Dispose();
    }

    private static InputException Unreadable(string name, Exception error) => new($"{name} cannot be read: {error.Message}", error);
}
