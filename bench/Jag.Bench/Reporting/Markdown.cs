using System.Text;

namespace Jag.Bench.Reporting;

/// <summary>Writes the measured parts of the docs.</summary>
internal static class Markdown
{
    public const string Nothing = "–";

    /// <summary>A table whose first <paramref name="textColumns"/> columns are words, and the rest figures.</summary>
    public static string Table(IEnumerable<string> header, IEnumerable<IEnumerable<string>> rows, int textColumns = 1)
    {
        var table = new StringBuilder(Row(header));
        table.Append(Row(header.Select((_, column) => column < textColumns ? "---" : "--:")));
        foreach (var row in rows)
        {
            table.Append(Row(row));
        }

        return table.ToString();
    }

    /// <summary>Three significant digits, which is more than any timing here has.</summary>
    public static string Figure(double value)
    {
        if (value == 0)
        {
            return "0";
        }

        var unit = Math.Pow(10, Math.Floor(Math.Log10(value)) - 2);
        return $"{Math.Round(value / unit) * unit:#,0.#####}";
    }

    public static string Percent(double share) => $"{(decimal)double.Parse($"{share * 100:G2}", null)}%";

    /// <summary>Rounded down, so that a missed target never reads as met.</summary>
    public static string Ratio(double ratio) =>
        ratio >= 100 ? $"{Figure(ratio)}×" : $"{Math.Floor(ratio * 10) / 10:0.0}×";

    /// <summary>Replaces what stands between <c>&lt;!-- NAME --&gt;</c> and <c>&lt;!-- /NAME --&gt;</c>.</summary>
    public static void Fill(string page, string name, string content)
    {
        var text = File.ReadAllText(page);
        var opening = $"<!-- {name} -->";
        var start = text.IndexOf(opening, StringComparison.Ordinal);
        var end = text.IndexOf($"<!-- /{name} -->", StringComparison.Ordinal);
        if (start < 0 || end < start)
        {
            Console.Error.WriteLine($"{page} has no place marked '{name}', for:\n{content}");
            return;
        }

        File.WriteAllText(page, $"{text[..start]}{opening}\n{content}{text[end..]}");
    }

    private static string Row(IEnumerable<string> cells) =>
        $"| {string.Join(" | ", cells.Select(cell => cell.Replace("|", "\\|", StringComparison.Ordinal)))} |\n";
}
