using System.Xml.Linq;
using ContinualDp.Client.Terminals;

namespace ContinualDp.Client.Charts;

/// <summary>What stands between a picture's title and its caption, which both begin at <paramref name="Left"/>.</summary>
internal sealed record Drawing(List<XElement> Panels, int Left, int Width, int Height);

/// <summary>The frame of an SVG picture, and the shapes that it is made of. Users' text gets in only through <see cref="Text"/>.</summary>
internal static class SvgPicture
{
    public const int LetterWidth = 8;
    public const int LineHeight = 20;
    public const int TitleHeight = 72;
    public const string Ink = "#222222";
    public const string Faint = "#666666";
    public const string Grid = "#e4e4e4";
    public const string Alarm = "#c00000";

    private const int CaptionLetters = 120;

    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg";

    public static void Write(TextWriter writer, Drawing drawing, string title, string terms, string promise)
    {
        List<string> caption = [.. Wrap(drawing.Panels.Count == 0 ? "There are no values to draw." : promise)];
        var (left, width, bottom) = (drawing.Left, drawing.Width, TitleHeight + drawing.Height + 8);
        var height = bottom + caption.Count * LineHeight;
        var picture = Element(
            "svg", ("width", width), ("height", height), ("viewBox", $"0 0 {width} {height}"), ("font-family", "sans-serif"), ("font-size", 13));
        picture.Add(
            new XElement(Svg + "title", $"{title} {terms}"),
            Element("rect", ("width", width), ("height", height), ("fill", "white")),
            Text(left, 32, title, Ink, ("font-size", 17), ("font-weight", "bold")),
            Text(left, 52, terms, Faint),
            drawing.Panels,
            caption.Select((line, index) => Text(left, bottom + index * LineHeight, line, Faint)));
        writer.WriteLine(picture);
    }

    public static XElement Path(string outline, string color, params (string, object)[] more) =>
        Element("path", [("d", outline), ("stroke", color), ("fill", "none"), .. more]);

    public static XElement Text(double x, double y, string text, string color, params (string, object)[] more)
    {
        var element = Element("text", [("x", Math.Round(x, 1)), ("y", Math.Round(y, 1)), ("fill", color), .. more]);
        element.Value = SafeText.ForScreen(text);
        return element;
    }

    public static XElement Element(string name, params (string Name, object Value)[] attributes) =>
        new(Svg + name, attributes.Select(attribute => new XAttribute(attribute.Name, attribute.Value)));

    private static IEnumerable<string> Wrap(string text)
    {
        while (text.Length > CaptionLetters && text.LastIndexOf(' ', CaptionLetters) is > 0 and var space)
        {
            yield return text[..space];
            text = text[(space + 1)..];
        }

        yield return text;
    }
}
