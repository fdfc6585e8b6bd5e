using System.Globalization;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using ContinualDp.Streams;

namespace ContinualDp.Client.Terminals;

/// <summary>Keeps users' text from acting as anything but text.</summary>
internal static class SafeText
{
    /// <summary>Spells out the characters that steer a terminal, reorder a line, or cannot stand in XML.</summary>
    public static string ForScreen(string text)
    {
        var safe = new StringBuilder(text.Length);
        foreach (var rune in text.EnumerateRunes())
        {
            var steers = Rune.IsControl(rune) || rune.Value is (>= 0x2028 and <= 0x202E) or (>= 0x2066 and <= 0x2069) or 0xFFFE or 0xFFFF;
            safe.Append(steers ? $"\\u{rune.Value:x4}" : rune.ToString());
        }

        return safe.ToString();
    }

    public static string Shortened(string text, int length) => ForScreen(text) is var safe && new StringInfo(safe) is var letters && letters.LengthInTextElements > length
        ? letters.SubstringByTextElements(0, length - 1) + "…"
        : safe;

    public static string ForCsv(string text, bool isOnScreen) => ReleaseText.CsvCell(text, isOnScreen ? ForScreen(text) : null);

    public static string ForJson(string text) => $"\"{JsonEncodedText.Encode(Encoding.UTF8.GetBytes(text), JavaScriptEncoder.UnsafeRelaxedJsonEscaping)}\"";
}
