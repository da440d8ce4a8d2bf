using System.CommandLine;
using Jag.Tools.Display;

namespace Jag.Tools.Commands;

/// <summary><c>jag count</c>: how many rows pass a filter, in all or for each value of a field.</summary>
internal static class CountCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new Command("count", "Count the rows that pass a filter, exactly.");
        var indexArgument = new IndexArgument(command);
        var filterOptions = new FilterOptions(command);
        var by = new Option<string>("--by")
        {
            Description = "Give a count for each value of this field, most first.",
            HelpName = "FIELD",
        };
        var limit = CommonOptions.Integer(
            "--limit", "With --by: the most values to show. The default is all.", 1, int.MaxValue);
        var format = CommonOptions.Format();
        command.AddOptions(by, limit, format);
        command.SetAction(parsed =>
        {
            var filter = filterOptions.Parse(parsed);
            using var index = indexArgument.Open(parsed);
            if (parsed.GetValue(by) is { } field)
            {
                var most = parsed.GetValue(limit) ?? int.MaxValue;
                var facets = index.Facets([field], filter, most, terminal.Cancellation);
                Print(terminal, field, facets[field], parsed.GetValue(format));
                return;
            }

            if (parsed.GetValue(limit) is not null)
            {
                throw new InputException("--limit needs --by, the field whose values are counted.");
            }

            terminal.Out.WriteLine(index.CountMatches(filter, terminal.Cancellation));
        });
        return command;
    }

    private static void Print(Terminal terminal, string field, IReadOnlyList<FacetCount> counts, OutputFormat? format)
    {
        if (format == OutputFormat.Jsonl)
        {
            using var lines = new JsonLinesWriter(terminal.Output);
            foreach (var count in counts)
            {
                lines.WriteObject(json => ResultJson.WriteFacetProperties(json, count));
            }

            return;
        }

        var table = new TextTable(field).AddNumberColumn("count");
        foreach (var count in counts)
        {
            table.AddRow(count.Value.ToString(), $"{count.Count}");
        }

        terminal.Write(table);
    }
}
