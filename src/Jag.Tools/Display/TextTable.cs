using Spectre.Console;

namespace Jag.Tools.Display;

/// <summary>A table whose headings and cells are shown as text, whatever markup or escapes they hold.</summary>
internal sealed class TextTable
{
    /// <summary>In a file or a pipe, a row stays on one line.</summary>
    private const int UnlimitedWidth = 1 << 28;

    private readonly Table _table = new Table().Border(TableBorder.None);

    /// <summary>Makes a table with these columns, aligned to the left.</summary>
    public TextTable(params IEnumerable<string> headings)
    {
        foreach (var heading in headings)
        {
            AddColumn(heading);
        }
    }

    public int Rows => _table.Rows.Count;

    /// <summary>Makes a table of names and their values, without headings.</summary>
    public static TextTable OfPairs()
    {
        var pairs = new TextTable("", "");
        pairs._table.HideHeaders();
        return pairs;
    }

    public TextTable AddColumn(string heading) => AddColumn(heading, Justify.Left);

    public TextTable AddNumberColumn(string heading) => AddColumn(heading, Justify.Right);

    public TextTable AddRow(params IEnumerable<string> cells)
    {
        _table.AddRow(cells.Select(cell => new Text(SafeText.Line(cell))));
        return this;
    }

    /// <summary>Writes the table: fitted to the width if there is one, and as plain text if not.</summary>
    public void WriteTo(TextWriter writer, int? width)
    {
        using var rendered = new StringWriter();
        var console = AnsiConsole.Create(new AnsiConsoleSettings
        {
            Out = new AnsiConsoleOutput(rendered),
            Ansi = width is null || OperatingSystem.IsWindows() ? AnsiSupport.No : AnsiSupport.Yes,
            ColorSystem = width is null ? ColorSystemSupport.NoColors : ColorSystemSupport.Standard,
            Interactive = InteractionSupport.No,
            Enrichment = new ProfileEnrichment { UseDefaultEnrichers = false },
        });
        console.Profile.Width = width ?? UnlimitedWidth;
        console.Write(_table);

        var lines = rendered.ToString().Split('\n').Select(line => line.TrimEnd(' ', '\r'));
        writer.Write(string.Join(Environment.NewLine, lines));
    }

    private TextTable AddColumn(string heading, Justify alignment)
    {
        var title = new Text(SafeText.Line(heading), new Style(decoration: Decoration.Bold));
        _table.AddColumn(new TableColumn(title) { Alignment = alignment, Padding = new Padding(0, 0, 2, 0) });
        return this;
    }
}
