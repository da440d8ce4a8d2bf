using System.CommandLine;
using Jag.Tools.Display;

namespace Jag.Tools.Commands;

/// <summary><c>jag delete</c>: takes rows out of a live index.</summary>
internal static class DeleteCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new Command("delete", "Delete rows from a live index, by id or by filter.");
        var live = new LiveFlags(command);
        var ids = new Argument<string[]>("id")
        {
            Description = "The ids of the rows. One that no row has is passed over.",
            Arity = ArgumentArity.ZeroOrMore,
        };
        command.Add(ids);
        var filterOptions = new FilterOptions(command);
        command.SetAction(parsed =>
        {
            var batch = BatchOf(parsed.GetValue(ids) ?? [], filterOptions, parsed);
            live.Change(parsed, terminal, (writer, _) =>
                $"Deleted {LiveFlags.Rows(writer.Write(batch, terminal.Cancellation))}.");
        });
        return command;
    }

    private static WriteBatch BatchOf(string[] ids, FilterOptions filter, ParseResult parsed)
    {
        // A mistyped option would be taken for an id, and so would its value.
        var beforeDashes = parsed.Tokens.Select(token => token.Value).TakeWhile(value => value != "--");
        if (beforeDashes.Intersect(ids).FirstOrDefault(id => id.StartsWith("--", StringComparison.Ordinal)) is { } flag)
        {
            throw new InputException($"Unknown argument '{flag}'. An id that begins so goes after '--'.");
        }

        bool byIds = ids.Length > 0;
        if (filter.IsGiven(parsed) == byIds)
        {
            throw new InputException("Give either ids or --filter, and not both.");
        }

        if (byIds)
        {
            return ids.Aggregate(new WriteBatch(), (batch, id) => batch.Delete(id));
        }

        return string.IsNullOrWhiteSpace(filter.Text(parsed))
            ? throw new InputException("The filter is blank. To delete every row, give --filter TRUE.")
            : new WriteBatch().Delete(filter.Parse(parsed));
    }
}
