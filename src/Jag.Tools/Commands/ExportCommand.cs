using System.CommandLine;
using Jag.Tools.Display;
using Jag.Tools.Export;
using Jag.Tools.Import;
using Jag.Tools.Import.Files;
using Jag.Tools.Import.Values;

namespace Jag.Tools.Commands;

/// <summary><c>jag export</c>: an index's rows, in files that <c>jag build</c> reads.</summary>
internal static class ExportCommand
{
    private const string StandardOutput = "-";
    private const int ProgressRows = 1 << 10;

    public static Command Create(Terminal terminal)
    {
        var command = new Command("export", "Write ids, vectors and attributes back out.");
        var indexArgument = new IndexArgument(command);
        var vectors = FileOption("--vectors", "A file for the vectors: .npy, .fbin, .u8bin, .i8bin, .fvecs or .bvecs.");
        var attributes = FileOption("--attributes", "A file for the ids and attributes: .jsonl, .csv or .tsv.");
        var both = FileOption("--out", "One .jsonl file for everything. Without any file, that goes to standard output.");
        command.AddOptions(vectors, attributes, both);
        var filterOptions = new FilterOptions(command);
        command.SetAction(parsed =>
        {
            var targets = new Targets(parsed.GetValue(vectors), parsed.GetValue(attributes), parsed.GetValue(both));
            var filter = filterOptions.Parse(parsed);
            using var index = indexArgument.Open(parsed);
            using var export = new Job(terminal, index, filter, indexArgument.Path(parsed));
            export.Run(targets == default ? targets with { Both = StandardOutput } : targets);
        });
        return command;
    }

    private static Option<string> FileOption(string name, string description) =>
        new(name) { HelpName = "FILE", Description = description };

    private readonly record struct Targets(string? Vectors, string? Attributes, string? Both);

    private sealed class Job(Terminal terminal, JagIndex index, Filter? filter, string indexPath) : IDisposable
    {
        private readonly List<OutputFile> _files = [];
        private readonly List<RecordWriter> _writers = [];
        private readonly long _rows = index.CountMatches(filter, terminal.Cancellation);
        private readonly Schema _schema = index.Schema;

        public void Run(Targets targets)
        {
            var sources = targets.Both is { } both ? PlanOneFile(both, targets) : PlanTwoFiles(targets);
            var witness = new TypeWitness(_schema);
            _writers.Add(witness);
            WriteRows();
            _files.ForEach(file => file.Publish());

            terminal.Note(FormattableString.Invariant($"Exported {_rows:N0} rows."));
            if (sources is not null)
            {
                var types = witness.Unproven.SelectMany(field => new[] { "--column", $"{field.Name}:{TypeNames.Of(field.Type)}" });
                string[] arguments =
                [
                    .. sources, "--metric", CommonOptions.Name(index.Metric),
                    "--vector-type", CommonOptions.Name(_schema.VectorType), .. types, "--out", "new.jag",
                ];
                terminal.Note($"This builds the same data again:\n  jag build {string.Join(' ', arguments.Select(Shell.Quote))}");
            }
        }

        public void Dispose() => _files.ForEach(file => file.Dispose());

        private static bool IsJsonLines(string path) =>
            path == StandardOutput || InputFile.ExtensionOf(path) is "jsonl" or "ndjson";

        /// <summary>Sets up the writers, and returns the flags that read their files.</summary>
        private string[] PlanOneFile(string path, Targets targets)
        {
            if (targets is not { Vectors: null, Attributes: null } || !IsJsonLines(path))
            {
                throw new InputException("Give either --out FILE.jsonl, or --vectors and --attributes.");
            }

            var column = "vector";
            while (_schema.IndexOf(column) >= 0)
            {
                column = $"_{column}";
            }

            _writers.Add(new JsonRowWriter(Open("--out", path), _schema, column));
            return ["--input", path, "--vector-column", column];
        }

        /// <summary>Returns no flags unless the files hold everything, exactly.</summary>
        private string[]? PlanTwoFiles(Targets targets)
        {
            if (targets.Vectors is { } vectors)
            {
                _writers.Add(new VectorWriter(Open("--vectors", vectors), InputFile.ExtensionOf(vectors), _schema, _rows));
            }

            if (targets.Attributes is not { } path)
            {
                return null;
            }

            var stream = Open("--attributes", path);
            _writers.Add(InputFile.ExtensionOf(path) switch
            {
                "csv" => new CsvRowWriter(stream, _schema, ','),
                "tsv" => new CsvRowWriter(stream, _schema, '\t'),
                _ when IsJsonLines(path) => new JsonRowWriter(stream, _schema, vectorColumn: null),
                _ => throw new InputException("--attributes takes a .jsonl, .csv or .tsv file."),
            });
            if (!IsJsonLines(path))
            {
                terminal.Note("A spreadsheet file has an apostrophe before text that looks like a formula. JSON Lines is exact.");
            }

            return targets.Vectors is { } other && IsJsonLines(path) ? ["--vectors", other, "--attributes", path] : null;
        }

        private Stream Open(string flag, string path)
        {
            if (path == StandardOutput)
            {
                return terminal.Output;
            }

            OutputPath.Check(flag, path, [indexPath]);
            _files.Add(new OutputFile(path));
            return _files[^1].Stream;
        }

        private void WriteRows()
        {
            using var progress = terminal.StartProgress();
            long done = 0;
            foreach (var record in index.Read(filter))
            {
                _writers.ForEach(writer => writer.Write(record));
                if (++done % ProgressRows == 0)
                {
                    terminal.Cancellation.ThrowIfCancellationRequested();
                    progress.Report(new BuildProgress("Exporting", done, _rows));
                }
            }
        }
    }
}
