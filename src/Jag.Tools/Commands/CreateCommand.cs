using System.CommandLine;
using Jag.Tools.Display;
using Jag.Tools.Import.Values;

namespace Jag.Tools.Commands;

/// <summary><c>jag create</c>: makes a live index.</summary>
internal sealed class CreateCommand
{
    private readonly Argument<string> _path = new("index") { Description = "The folder to make, such as shop.jag." };

    private readonly Option<int?> _dimensions =
        CommonOptions.Integer("--dimensions", "The length of the vectors.", 1, Limits.MaxDimensions);

    private readonly Option<Metric?> _metric =
        CommonOptions.Choice<Metric>("--metric", "How distances are measured. The default is l2.");

    private readonly Option<VectorType?> _vectorType =
        CommonOptions.Choice<VectorType>("--vector-type", "How the index stores vectors. The default is float32.");

    private readonly Option<string[]> _columns = new("--column")
    {
        HelpName = "NAME:TYPE",
        Description = "A field and its type. It can be repeated, and upserts may bring more.",
        AllowMultipleArgumentsPerToken = true,
    };

    private readonly Option<string> _from = new("--from")
    {
        HelpName = "FILE",
        Description = "Starts from a copy of a built index, with no rebuild. It may be the index's own path.",
    };

    private Option[] Shape => [_dimensions, _metric, _vectorType, _columns];

    public static Command Create(Terminal terminal)
    {
        var create = new CreateCommand();
        var command = new Command("create", "Create a live index, which takes upserts and deletes.") { create._path };
        command.AddOptions([.. create.Shape, create._from]);
        command.SetAction(parsed =>
        {
            string path = parsed.GetRequiredValue(create._path);
            using var writer = create.Open(parsed, path);
            terminal.Out.WriteLine(SafeText.Line($"Created {path}, with {LiveFlags.Rows(writer.Index.Count)}."));
        });
        return command;
    }

    private IndexWriter Open(ParseResult parsed, string path)
    {
        var options = new WriterOptions { InBackground = false };
        if (parsed.GetValue(_from) is { } built)
        {
            return Shape.FirstOrDefault(option => parsed.GetResult(option) is { Implicit: false }) is { } stray
                ? throw new InputException($"--from takes the shape of its file, so it goes without {stray.Name}.")
                : IndexWriter.CreateFrom(path, built, options);
        }

        var fields = TypeNames.Parse(parsed.GetValue(_columns) ?? []).Select(column =>
            new Field(column.Key, column.Value ?? throw new InputException("An empty index has no column to skip.")));
        var schema = new Schema(
            parsed.GetValue(_dimensions) ?? throw new InputException("Give --dimensions N, or --from FILE."),
            parsed.GetValue(_vectorType) ?? VectorType.Float32,
            fields);
        return IndexWriter.Create(path, schema, parsed.GetValue(_metric) ?? Metric.L2, options);
    }
}
