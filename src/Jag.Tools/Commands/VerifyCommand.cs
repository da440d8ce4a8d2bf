using System.CommandLine;
using Jag.Tools.Display;

namespace Jag.Tools.Commands;

/// <summary><c>jag verify</c>: whether an index is whole.</summary>
internal static class VerifyCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new Command("verify", "Check every checksum of an index, and its whole structure.");
        var indexArgument = new IndexArgument(command);
        command.SetAction(parsed =>
        {
            using var index = indexArgument.Open(parsed);
            using (var progress = terminal.StartProgress())
            {
                index.Verify(progress, terminal.Cancellation);
            }

            var path = SafeText.Line(indexArgument.Path(parsed));
            terminal.Out.WriteLine($"{path}: ok, {index.Count:N0} rows in {Units.Bytes(index.Info.FileBytes)}.");
        });
        return command;
    }
}
