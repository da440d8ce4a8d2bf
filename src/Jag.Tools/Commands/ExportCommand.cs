using System.CommandLine;
using Jag.Tools.Display;
using Jag.Tools.Export;
using Jag.Tools.Import;
using Jag.Tools.Import.Files;

namespace Jag.Tools.Commands;

/// <summary><c>jag export</c>: an index's rows, in files that <c>jag build</c> reads.</summary>
internal static class ExportCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new Command("export", "Write ids, vectors and attributes back out.");
        var indexArgument = new IndexArgument(command);
        var vectors = FileOption("--vectors", "A file for the vectors: .npy, .fbin, .u8bin, .i8bin, .fvecs or .bvecs.");
        var attributes = FileOption("--attributes", "A file for the ids and attributes: .jsonl, .csv or .tsv.");
        var both = FileOption("--out", "One .jsonl file for everything. The default is standard output.");
        command.AddOptions(vectors, attributes, both);
        var filterOptions = new FilterOptions(command);
        command.SetAction(parsed =>
        {
            var filter = filterOptions.Parse(parsed);
            using var index = indexArgument.Open(parsed);
            using var exporter = new Exporter(index, filter, terminal);
            var sources = Plan(exporter, PathOf(vectors), PathOf(attributes), PathOf(both));
            exporter.Run();
            Report(terminal, index, exporter, sources);

            string? PathOf(Option<string> option)
            {
                var path = parsed.GetValue(option);
                if (path is not (null or Exporter.StandardOutput))
                {
                    OutputPath.Check(option.Name, path, [indexArgument.Path(parsed)]);
                }

                return path;
            }
        });
        return command;
    }

    private static Option<string> FileOption(string name, string description) =>
        new(name) { HelpName = "FILE", Description = description };

    /// <summary>Returns the flags that read the files back, or null unless they hold everything exactly.</summary>
    private static string[]? Plan(Exporter exporter, string? vectors, string? attributes, string? both)
    {
        if (vectors is null && attributes is null)
        {
            both ??= Exporter.StandardOutput;
            return ["--input", both, "--vector-column", exporter.AddEverything(both)];
        }

        if (both is not null)
        {
            throw new InputException("Give either --out, or --vectors and --attributes.");
        }

        if (vectors is not null)
        {
            exporter.AddVectors(vectors);
        }

        if (attributes is not null)
        {
            exporter.AddAttributes(attributes);
        }

        return vectors is not null && attributes is not null && Exporter.IsJsonLines(attributes)
            ? ["--vectors", vectors, "--attributes", attributes]
            : null;
    }

    private static void Report(Terminal terminal, JagIndex index, Exporter exporter, string[]? sources)
    {
        terminal.Note(FormattableString.Invariant($"Exported {exporter.Rows:N0} rows."));
        if (sources is null)
        {
            return;
        }

        List<string> flags = [.. sources, "--metric", CommonOptions.Name(index.Metric)];
        flags.AddRange("--vector-type", CommonOptions.Name(index.Schema.VectorType));
        foreach (var field in exporter.FieldsToDeclare)
        {
            flags.AddRange("--column", $"{field.Name}:{CommonOptions.Name(field.Type)}");
        }

        terminal.Note("This builds the same data again:");
        terminal.Note($"  jag build {string.Join(' ', flags.Select(Shell.Quote))} --out new.jag");
    }
}
