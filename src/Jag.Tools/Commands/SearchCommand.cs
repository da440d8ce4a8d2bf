using System.CommandLine;
using Jag.Tools.Display;
using Jag.Tools.Import;
using Jag.Tools.Queries;

namespace Jag.Tools.Commands;

/// <summary><c>jag search</c>: the best matching rows for a vector, a row, words, or a file of queries.</summary>
internal sealed class SearchCommand
{
    /// <summary>Results are printed in batches of about this many hits, which bounds the memory.</summary>
    private const int BatchHits = 16_384;

    private readonly Command _command = new("search", "Find the best rows for a vector or words, under a filter.");
    private readonly Terminal _terminal;
    private readonly IndexArgument _index;
    private readonly QueryOptions _queries;
    private readonly FilterOptions _filter;
    private readonly RankingOptions _ranking;
    private readonly PlanOptions _plan;

    private readonly Option<string> _requests = new("--requests")
    {
        Description = """A search for each line of {"query": ROW, "text": "...", "filter": "..."}. """
            + "ROW is of --queries.",
        HelpName = "FILE",
    };

    private readonly Option<string> _vector = new("--vector")
    {
        Description = "One query vector, such as 0.1,0.2,0.3 or [0.1, 0.2, 0.3].",
        HelpName = "NUMBERS",
    };

    private readonly Option<string> _like = new("--like")
    {
        Description = "Search with the vector of this row, and leave the row itself out.",
        HelpName = "ID",
    };

    private readonly Option<string[]> _select = new("--select")
    {
        Description = "The fields to show with each hit, joined by commas; * means all.",
        HelpName = "FIELDS",
    };

    private readonly Option<bool> _includeVectors =
        new("--include-vectors") { Description = "Show each hit's vector." };

    private readonly Option<bool> _explain = new("--explain")
    {
        Description = "Show the estimated matches, the plan and why, and the counters. JSON always has them.",
    };

    private readonly Option<int?> _threads =
        CommonOptions.Threads("How many threads search. The default is one for each core.");

    private readonly Option<OutputFormat?> _format = CommonOptions.Format();

    private SearchCommand(Terminal terminal)
    {
        _terminal = terminal;
        _index = new IndexArgument(_command);
        _queries = new QueryOptions(_command);
        _command.AddOptions(_requests, _vector, _like);
        _filter = new FilterOptions(_command);
        _ranking = new RankingOptions(_command);
        _command.AddOptions(_select, _includeVectors);
        _plan = new PlanOptions(_command);
        _command.AddOptions(_explain, _threads, _format);
        _command.SetAction(Run);
    }

    public static Command Create(Terminal terminal) => new SearchCommand(terminal)._command;

    private void Run(ParseResult parsed)
    {
        CheckQuerySource(parsed);
        var filter = _filter.Parse(parsed);
        using var index = _index.Open(parsed);
        var options = _ranking.Read(parsed, _plan.Read(parsed)) with
        {
            Select = ReadSelect(parsed, index.Schema),
            IncludeVectors = parsed.GetValue(_includeVectors),
        };
        if (_plan.Preload(parsed))
        {
            index.Preload(_terminal.Cancellation);
        }

        var fromFile = QueryFileOf(parsed) is not null;
        var results = fromFile
            ? SearchFile(parsed, index, filter, options)
            : [(0, SearchOnce(parsed, index, filter, options))];
        if (parsed.GetValue(_format) == OutputFormat.Jsonl)
        {
            PrintJson(results);
        }
        else
        {
            PrintTables(results, numbered: fromFile, parsed.GetValue(_explain));
        }
    }

    private string? QueryFileOf(ParseResult parsed) => _queries.Path(parsed) ?? parsed.GetValue(_requests);

    private void CheckQuerySource(ParseResult parsed)
    {
        string?[] sources = [QueryFileOf(parsed), parsed.GetValue(_vector), parsed.GetValue(_like)];
        var given = sources.Count(source => source is not null);
        if (given > 1 || (given == 0 && _ranking.Text(parsed) is null))
        {
            throw new InputException(
                "Give exactly one of --queries FILE, --vector NUMBERS and --like ID; or --text WORDS, alone or with "
                + "one of them; or --requests FILE, alone or with --queries.");
        }
    }

    /// <summary>A field's own name may hold a comma.</summary>
    private List<string>? ReadSelect(ParseResult parsed, Schema schema) => parsed.GetValue(_select) is [_, ..] lists
        ? [.. lists.SelectMany(list =>
            schema.IndexOf(list) >= 0 ? [list] : list.Split(',', StringSplitOptions.TrimEntries))]
        : null;

    private SearchResult SearchOnce(ParseResult parsed, JagIndex index, Filter filter, SearchOptions options)
    {
        var k = _plan.K(parsed);
        if (parsed.GetValue(_like) is not { } id)
        {
            var vector = parsed.GetValue(_vector) is { } numbers ? ParseVector(numbers) : [];
            return index.Search(vector, k, filter, options, _terminal.Cancellation);
        }

        return index.Get(id) is null
            ? throw IndexArgument.UnknownId(id)
            : index.SearchById(id, k, filter, options, _terminal.Cancellation);
    }

    private static float[] ParseVector(string text)
    {
        var bare = text.Trim() is ['[', .. var inner, ']'] ? inner : text;
        var parts = bare.Contains(',', StringComparison.Ordinal)
            ? bare.Split(',', StringSplitOptions.TrimEntries)
            : bare.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        return Array.ConvertAll(parts, part => CommonOptions.TryParseNumber(part, out var number)
            ? (float)number
            : throw new InputException($"--vector takes numbers joined by commas; {Excerpt.Of(part)} is not one."));
    }

    private IEnumerable<(long Query, SearchResult Result)> SearchFile(
        ParseResult parsed, JagIndex index, Filter filter, SearchOptions options)
    {
        // A search that matches nothing finds the faults of the arguments, so that no row is blamed for them.
        var k = _plan.K(parsed);
        var anyVector = Enumerable.Repeat(1f, index.Schema.Dimensions).ToArray();
        index.Search(anyVector, k, filter & Filter.None, options, _terminal.Cancellation);

        var parameters = _filter.Parameters(parsed);
        var threads = parsed.GetValue(_threads) ?? Environment.ProcessorCount;
        var hits = Math.Max(k * options.GroupSize, 16);
        foreach (var batch in Requests(parsed, index.Schema).Chunk(Math.Max(threads, BatchHits / hits)))
        {
            var results = new (long, SearchResult)[batch.Length];
            Workers.Run(batch.Length, threads, i =>
            {
                var (request, vector) = batch[i];
                var both = filter & request.ParseFilter(parameters);
                var settings = request.Text is null ? options : options with { Text = request.Text };
                try
                {
                    results[i] = (request.Query, index.Search(vector, k, both, settings, _terminal.Cancellation));
                }
                catch (ArgumentException refusal)
                {
                    throw request.Error(refusal);
                }
            });
            foreach (var result in results)
            {
                yield return result;
            }
        }
    }

    /// <summary>The searches of the files. One by words alone has an empty vector.</summary>
    private IEnumerable<(Request Request, float[] Vector)> Requests(ParseResult parsed, Schema schema)
    {
        var reading = _queries.Reading(parsed, _terminal);
        var queries = _queries.Path(parsed) is { } file ? new QueryFile(file, schema, reading) : null;
        if (parsed.GetValue(_requests) is not { } path)
        {
            return queries!.Read().Select((vector, row) => (queries.RequestFor(row, filterText: ""), vector));
        }

        // Without a text field, "text" is passed over like any other key, so that a file may use it as a label.
        var withText = schema.Fields.Any(field => field.Type.IsText());
        if (queries is null && !withText)
        {
            throw new InputException("--requests needs --queries, as the index has no text field to search by words.");
        }

        var requests = RequestFile.Read(path, reading, withText).Select(entry => entry.Request).ToList();
        if (requests.Count == 0)
        {
            _terminal.Warn($"{path} holds no requests.");
        }

        // Without a file of queries, "query" only labels the results of a text.
        if (queries is null && requests.Find(request => request.Text is null) is { } wordless)
        {
            throw wordless.Error("without a \"text\", --requests needs --queries, the file whose rows it names.");
        }

        var vectors = queries?.ReadFor(requests.FindAll(request => request.HasVector));
        return requests.Select(request => (request, request.HasVector ? vectors?[request.Query] ?? [] : []));
    }

    private void PrintJson(IEnumerable<(long Query, SearchResult Result)> results)
    {
        using var lines = new JsonLinesWriter(_terminal.Output);
        foreach (var (query, result) in results)
        {
            lines.WriteObject(json =>
            {
                json.WriteNumber("query"u8, query);
                ResultJson.WriteResultProperties(json, result);
            });
        }
    }

    private void PrintTables(IEnumerable<(long Query, SearchResult Result)> results, bool numbered, bool explain)
    {
        foreach (var (position, (query, result)) in results.Index())
        {
            if (numbered)
            {
                _terminal.Out.WriteLine($"{(position == 0 ? "" : Environment.NewLine)}Query {query}");
            }

            ResultTables.WriteHits(_terminal, result.Hits);
            if (explain)
            {
                _terminal.Out.WriteLine();
                _terminal.Write(ResultTables.Explain(result.Stats));
            }
        }
    }
}
