using System.CommandLine;
using Jag.Tools.Display;
using Jag.Tools.Import;

namespace Jag.Tools.Commands;

/// <summary><c>jag upsert</c>: adds rows to a live index, or replaces them.</summary>
internal sealed class UpsertCommand(Terminal terminal)
{
    /// <summary>The input is read in parts of this many rows, and so is never all in memory.</summary>
    private const int BatchRows = 1_024;

    private readonly InputFlags _inputFlags = new();
    private readonly ImportFlags _importFlags = new();
    private long _rows;

    public static Command Create(Terminal terminal)
    {
        var upsert = new UpsertCommand(terminal);
        var command = new Command("upsert", "Add rows to a live index, or replace them by id: all of them, or none.");
        command.AddOptions([.. upsert._inputFlags.All]);
        var live = new LiveFlags(command);
        command.AddOptions([.. upsert._importFlags.All]);
        command.SetAction(parsed => live.Change(parsed, terminal, (writer, progress) =>
            upsert.Run(parsed, live.Index.Path(parsed), writer, progress)));
        return command;
    }

    private string Run(ParseResult parsed, string path, IndexWriter writer, IProgress<BuildProgress> progress)
    {
        var (vectors, tables) = _inputFlags.Paths(parsed);
        var schema = writer.Schema;
        var options = _importFlags.Read(parsed, terminal, spoolFolder: path) with
        {
            KnownTypes = schema.Fields.ToDictionary(field => field.Name, field => field.Type),
        };
        if (options.VectorType is { } type && type != schema.VectorType)
        {
            throw new InputException($"The index stores {CommonOptions.Name(schema.VectorType)} vectors, for good.");
        }

        using var data = new DataSet(vectors, tables, options, progress);
        writer.WriteAll(Batches(data, options, progress), terminal.Cancellation);
        var added = writer.Schema.Fields.Skip(schema.Fields.Count)
            .Select(field => $"{field.Name} ({CommonOptions.Name(field.Type)})").ToList();
        return SafeText.Line(
            $"Upserted {LiveFlags.Rows(_rows)}.{(added.Count > 0 ? $" New fields: {string.Join(", ", added)}." : "")}");
    }

    private IEnumerable<WriteBatch> Batches(DataSet data, ImportOptions options, IProgress<BuildProgress> progress)
    {
        // Any other column becomes a field with its first value, so that an empty one settles no type.
        var fields = data.Schema.Fields;
        var batch = new WriteBatch();
        foreach (var declared in fields.Where(field => options.ColumnTypes.ContainsKey(field.Name)))
        {
            batch.AddField(declared);
        }

        while (data.Read())
        {
            batch.Upsert(
                data.Id ?? throw new InputException(
                    $"{data.Place}: an upsert needs ids. Give a column named 'id', or name one with --id."),
                data.Vector,
                fields.Zip(data.Values.ToArray(), (field, value) => KeyValuePair.Create(field.Name, value)));
            if (++_rows % BatchRows == 0)
            {
                yield return batch;
                batch = new WriteBatch { FirstPosition = _rows };
                progress.Report(new BuildProgress("Reading rows", _rows, data.Rows ?? 0));
            }
        }

        yield return batch;
    }
}
