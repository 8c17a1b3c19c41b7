using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using SkiaSharp;

namespace Orleans.Sim.Reporting.Figures.Drawing;

/// <summary>
/// Writes an SVG to stand alone or inline beside others: it scales, has no style sheet, and has ids of its
/// own.
/// </summary>
internal static partial class SvgWriter
{
    public static string Write(SKPicture shapes, SKSize size, string title, List<Label> labels)
    {
        using var stream = new MemoryStream();
        using (var canvas = SKSvgCanvas.Create(SKRect.Create(size), stream))
            shapes.Playback(canvas);
        var drawn = Encoding.UTF8.GetString(stream.ToArray());
        var start = drawn.IndexOf('>', drawn.IndexOf("<svg", StringComparison.Ordinal)) + 1;
        var body = drawn[start..drawn.LastIndexOf("</svg>", StringComparison.Ordinal)]
            .Replace("\t", "", StringComparison.Ordinal);
        body = Outline().Replace(body, outline => SpareDigits().Replace(outline.Value, ""));

        // Skia numbers ids across the process. Numbered afresh and marked with the content, they are
        // repeatable and cannot clash.
        Dictionary<string, int> ids = [];
        body = Id()
            .Replace(body, id =>
                $"@{(ids.TryGetValue(id.Value, out var number) ? number : ids[id.Value] = ids.Count)}"
            );
        var text = new XElement(
            "g",
            new XAttribute("font-family", "Inter, Helvetica, Arial, sans-serif"),
            new XAttribute("fill", Palette.Text.ToHex()),
            labels.Select(Element)
        ).ToString(SaveOptions.DisableFormatting);
        var mark = Convert.ToHexStringLower(
            SHA256.HashData(Encoding.UTF8.GetBytes(body + text)).AsSpan(0, 5)
        );
        var width = Number(size.Width);
        var height = Number(size.Height);
        return "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" role=\"img\" "
            + $"width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\">"
            + $"{new XElement("title", TextRenderer.Clean(title))}"
            + $"{body.Replace("@", $"f{mark}-", StringComparison.Ordinal)}{text}</svg>\n";
    }

    private static XElement Element(Label label) =>
        new(
            "text",
            new XAttribute("x", Number(label.X)),
            new XAttribute("y", Number(label.Y)),
            new XAttribute("font-size", Number(label.Size)),
            label.Align == SKTextAlign.Left
                ? null
                : new XAttribute("text-anchor", label.Align == SKTextAlign.Right ? "end" : "middle"),
            label.Angle == 0
                ? null
                : new XAttribute(
                    "transform",
                    $"rotate({Number(label.Angle)} {Number(label.X)} {Number(label.Y)})"
                ),
            label.IsWhite ? new XAttribute("fill", "white") : null,
            label.Text
        );

    private static string Number(float value) => value.ToString("0.##", CultureInfo.InvariantCulture);

    [GeneratedRegex(" d=\"[^\"]*\"")]
    private static partial Regex Outline();

    [GeneratedRegex(@"(?<=\.\d\d)\d+")]
    private static partial Regex SpareDigits();

    [GeneratedRegex("(?<= id=\"|url\\(#|href=\"#)\\w+")]
    private static partial Regex Id();
}
