using System.CommandLine;
using Jag.Tools.Display;
using Jag.Tools.Import;

namespace Jag.Tools.Commands;

/// <summary>--queries, and the options that say how a command's files are read.</summary>
internal sealed class QueryOptions
{
    private readonly Option<string> _queries = new("--queries")
    {
        Description = "A file of query vectors, in any format that build reads.",
        HelpName = "FILE",
    };

    private readonly ImportFlags _flags = new();

    public QueryOptions(Command command)
    {
        command.Add(_queries);

        // Few files need these, and the message about a file that does names the one to give.
        foreach (var flag in _flags.All)
        {
            flag.Hidden = true;
            command.Add(flag);
        }
    }

    public string? Path(ParseResult parsed) => parsed.GetValue(_queries);

    public ImportOptions Reading(ParseResult parsed, Terminal terminal) =>
        _flags.Read(parsed, terminal, System.IO.Path.GetTempPath());
}
