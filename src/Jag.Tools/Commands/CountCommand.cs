using System.CommandLine;
using Jag.Tools.Display;

namespace Jag.Tools.Commands;

/// <summary><c>jag count</c>: how many rows pass a filter.</summary>
internal static class CountCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new Command("count", "Count the rows that pass a filter, exactly.");
        var indexArgument = new IndexArgument(command);
        var filterOptions = new FilterOptions(command);
        command.SetAction(parsed =>
        {
            var filter = filterOptions.Parse(parsed);
            using var index = indexArgument.Open(parsed);
            terminal.Out.WriteLine(index.CountMatches(filter, terminal.Cancellation));
        });
        return command;
    }
}
