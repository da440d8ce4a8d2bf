using Jag.Tools.Display;
using Jag.Tools.Import.Files;

namespace Jag.Tools.Export;

/// <summary>Writes an index's rows to several files in one pass. No file appears until all are written.</summary>
internal sealed class Exporter(JagIndex index, Filter? filter, Terminal terminal) : IDisposable
{
    public const string StandardOutput = "-";

    private const int ProgressRows = 1 << 10;

    private readonly List<OutputFile> _files = [];
    private readonly List<RecordWriter> _writers = [];
    private readonly TypeWitness _witness = new(index.Schema);

    public long Rows { get; } = index.CountMatches(filter, terminal.Cancellation);

    /// <summary>After <see cref="Run"/>, the fields whose types a build could not infer from their JSON.</summary>
    public IReadOnlyList<Field> FieldsToDeclare => _witness.Unproven;

    public static bool IsJsonLines(string path) =>
        path == StandardOutput || InputFile.ExtensionOf(path) is "jsonl" or "ndjson";

    /// <summary>Returns the name of the column that holds the vectors.</summary>
    public string AddEverything(string path)
    {
        var column = "vector";
        while (index.Schema.IndexOf(column) >= 0)
        {
            column = $"_{column}";
        }

        _writers.Add(IsJsonLines(path)
            ? new JsonRowWriter(Open(path), index.Schema, column)
            : throw new InputException("--out takes a .jsonl file. For other formats give --vectors or --attributes."));
        return column;
    }

    public void AddVectors(string path) =>
        _writers.Add(new VectorWriter(Open(path), InputFile.ExtensionOf(path), index.Schema, Rows));

    public void AddAttributes(string path)
    {
        if (IsJsonLines(path))
        {
            _writers.Add(new JsonRowWriter(Open(path), index.Schema, vectorColumn: null));
            return;
        }

        var delimiter = InputFile.ExtensionOf(path) switch
        {
            "csv" => ',',
            "tsv" => '\t',
            _ => throw new InputException("--attributes takes a .jsonl, .csv or .tsv file."),
        };
        _writers.Add(new CsvRowWriter(Open(path), index.Schema, delimiter));
        terminal.Note("For spreadsheets, text that looks like a formula gets an apostrophe. JSON Lines is exact.");
    }

    public void Run()
    {
        using var progress = terminal.StartProgress();
        _writers.Add(_witness);
        long done = 0;
        foreach (var record in index.Read(filter))
        {
            foreach (var writer in _writers)
            {
                writer.Write(record);
            }

            if (++done % ProgressRows == 0)
            {
                terminal.Cancellation.ThrowIfCancellationRequested();
                progress.Report(new BuildProgress("Exporting", done, Rows));
            }
        }

        _files.ForEach(file => file.Publish());
    }

    public void Dispose() => _files.ForEach(file => file.Dispose());

    private Stream Open(string path)
    {
        if (path == StandardOutput)
        {
            return terminal.Output;
        }

        _files.Add(new OutputFile(path));
        return _files[^1].Stream;
    }
}
