using System.CommandLine;
using Jag.Tools.Display;
using Jag.Tools.Evaluation;
using Jag.Tools.Import;
using Jag.Tools.Queries;

namespace Jag.Tools.Commands;

/// <summary><c>jag eval</c>: recall, speed and work, band by band.</summary>
internal sealed class EvalCommand
{
    private const double DefaultSeconds = 0.25;
    private const double MaxSeconds = 600;

    private readonly Command _command = new("eval", "Measure recall and speed against exact answers.");
    private readonly Terminal _terminal;
    private readonly IndexArgument _index;
    private readonly QueryOptions _queries;
    private readonly FilterOptions _filter;
    private readonly PlanOptions _plan;

    private readonly Argument<string[]> _workloads = new("workloads")
    {
        Description = "Requests with exact answers as JSON Lines, or a benchmark's big-ann, .ivecs or HDF5 answers. "
            + "Without any, each query is checked against the exact plan. "
            + "Without queries too, the index is tried on its own rows.",
        Arity = ArgumentArity.ZeroOrMore,
    };

    private readonly Option<string> _queryTags = new("--query-tags")
    {
        Description = "For a benchmark's answers: a .spmat file of the tags that each query requires.",
        HelpName = "FILE",
    };

    private readonly Option<string[]> _bands = new("--band")
    {
        Description = "Measure only these bands. Repeat it, or join names with commas.",
        HelpName = "NAME",
    };

    private readonly Option<bool> _cold = new("--cold")
    {
        Description = "Evict the node pages from memory before each search, outside the timing.",
    };

    private readonly Option<bool> _noWarmUp = new("--no-warmup")
    {
        Description = "Time from the very first search, with code and pages as they are.",
    };

    private readonly Option<int?> _repeat = CommonOptions.Integer("--repeat", "Time N passes over a band.", 1, 100_000);

    private readonly Option<double?> _seconds = CommonOptions.Number(
        "--seconds",
        $"Repeat a band for at least this long. The default is {DefaultSeconds}, "
            + "or 0 with --repeat, --cold or --no-warmup.",
        seconds => seconds is >= 0 and <= MaxSeconds,
        $"a number from 0 to {MaxSeconds}");

    private readonly Option<int?> _threads = CommonOptions.Threads("How many threads search. The default is 1.");
    private readonly Option<OutputFormat?> _format = CommonOptions.Format();

    private EvalCommand(Terminal terminal)
    {
        _terminal = terminal;
        _index = new IndexArgument(_command);
        _command.Add(_workloads);
        _queries = new QueryOptions(_command);
        _command.AddOptions(_queryTags, _bands);
        _filter = new FilterOptions(_command);
        _plan = new PlanOptions(_command);
        _command.AddOptions(_cold, _noWarmUp, _repeat, _seconds, _threads, _format);
        _command.SetAction(Run);
    }

    public static Command Create(Terminal terminal) => new EvalCommand(terminal)._command;

    private void Run(ParseResult parsed)
    {
        var timing = ReadTiming(parsed);
        var workloads = parsed.GetValue(_workloads) ?? [];
        CommonOptions.RefuseUnknownOptions(workloads);
        using var index = _index.Open(parsed);
        var checksItself = workloads.Length == 0 && _queries.Path(parsed) is null;
        var (bands, vectors) =
            checksItself ? AskOwnRows(parsed, index) : ReadQuestions(parsed, workloads, index.Schema);
        if (_plan.Preload(parsed))
        {
            index.Preload(_terminal.Cancellation);
        }

        var options = _plan.Read(parsed);
        var searcher =
            new Searcher(index, vectors, _filter.Parameters(parsed), _plan.K(parsed), options, _terminal.Cancellation);
        bands = checksItself ? bands.ConvertAll(band => SelfCheck.Answered(band, index, searcher, vectors)) : bands;
        var judge = new RecallJudge(searcher);
        var reports =
            Print(Measure(bands, new BandTimer(searcher, timing), judge), bands.Count, parsed.GetValue(_format));
        if (checksItself)
        {
            _terminal.Note(SelfCheck.Verdict(reports, options.Recall));
        }

        if (judge.ComputedAnswers > 0)
        {
            _terminal.Note($"The exact plan gave the answers to {judge.ComputedAnswers} queries.");
        }

        if (judge.Doubt is { } doubt)
        {
            _terminal.Warn($"{doubt} Are the answers for other data, or another metric?");
        }
    }

    private Timing ReadTiming(ParseResult parsed)
    {
        var (cold, warmUp, repeat) = (parsed.GetValue(_cold), !parsed.GetValue(_noWarmUp), parsed.GetValue(_repeat));
        var threads = parsed.GetValue(_threads) ?? 1;
        if (cold && threads > 1)
        {
            throw new InputException("--cold takes one thread: each would evict the pages that the others read.");
        }

        var seconds = parsed.GetValue(_seconds) ?? (warmUp && !cold && repeat is null ? DefaultSeconds : 0);
        return new Timing(threads, cold, warmUp, repeat ?? 1, TimeSpan.FromSeconds(seconds));
    }

    private (List<Band>, Dictionary<long, float[]>) AskOwnRows(ParseResult parsed, JagIndex index)
    {
        RefuseUnusedQueryTags(parsed, []);
        return index.Count > 0 && new SelfCheck(index, _filter.Text(parsed)) is { Bands.Count: > 0 } check
            ? (Pick(parsed, check.Bands), check.Vectors)
            : throw new InputException("The index has no rows to make queries of. Give some with --queries.");
    }

    private (List<Band>, Dictionary<long, float[]>) ReadQuestions(ParseResult parsed, string[] workloads, Schema schema)
    {
        var queries = new QueryFile(QueriesPath(parsed, workloads), schema, _queries.Reading(parsed, _terminal));
        return workloads.Length == 0
            ? AskEachQuery(parsed, queries)
            : ReadWorkloads(parsed, workloads, queries, schema);
    }

    private string QueriesPath(ParseResult parsed, string[] workloads) =>
        _queries.Path(parsed)
        ?? (workloads is [var only] && WorkloadFile.HoldsQueries(only)
            ? only
            : throw new InputException("--queries is required: the file of query vectors."));

    private (List<Band>, Dictionary<long, float[]>) AskEachQuery(ParseResult parsed, QueryFile queries)
    {
        RefuseUnusedQueryTags(parsed, []);
        var vectors = queries.Read().Index().ToDictionary(query => (long)query.Index, query => query.Item);
        var questions = Enumerable.Range(0, vectors.Count)
            .Select(row => new Question(queries.RequestFor(row, _filter.Text(parsed)), Answer: null));
        return vectors.Count == 0
            ? throw new InputException($"{queries.Path}: it holds no queries.")
            : (Pick(parsed, [new Band(WorkloadFile.NameOf(queries.Path), Band.Whole, [.. questions])]), vectors);
    }

    private (List<Band>, Dictionary<long, float[]>) ReadWorkloads(
        ParseResult parsed, string[] paths, QueryFile queries, Schema schema)
    {
        RefuseUnusedQueryTags(parsed, paths);
        if (_filter.Text(parsed) != "")
        {
            throw new InputException("--filter cannot go with a workload, whose answers are for its own filters.");
        }

        var bands = new List<Band>();
        foreach (var path in paths)
        {
            List<Band> read = WorkloadFile.IsJsonLines(path)
                ? [.. WorkloadFile.ReadJsonLines(path, queries.Reading)]
                : [.. WorkloadFile.ReadBenchmark(path, parsed.GetValue(_queryTags), schema)];
            bands.AddRange(read.Count > 0 ? read : throw new InputException($"{path}: it holds no requests."));
        }

        bands = Pick(parsed, bands);
        return (bands, queries.ReadFor([.. bands.SelectMany(band => band.Questions, (_, asked) => asked.Request)]));
    }

    private void RefuseUnusedQueryTags(ParseResult parsed, string[] workloads)
    {
        if (parsed.GetValue(_queryTags) is not null && workloads.All(WorkloadFile.IsJsonLines))
        {
            throw new InputException("--query-tags goes with a benchmark's answer file, and none is named.");
        }
    }

    private List<Band> Pick(ParseResult parsed, List<Band> bands)
    {
        var known = bands.Select(band => band.Name).Distinct().ToList();
        var wanted = (parsed.GetValue(_bands) ?? [])
            .SelectMany(names => known.Contains(names) ? [names] : names.Split(',', StringSplitOptions.TrimEntries))
            .ToList();
        if (wanted.Except(known).FirstOrDefault() is { } unknown)
        {
            throw new InputException($"No band is named {Excerpt.Of(unknown)}. There are {Excerpt.OfAll(known)}.");
        }

        return wanted.Count == 0 ? bands : bands.FindAll(band => wanted.Contains(band.Name));
    }

    private static IEnumerable<BandReport> Measure(List<Band> bands, BandTimer timer, RecallJudge judge)
    {
        timer.WarmUpCode(bands);
        foreach (var band in bands)
        {
            var timed = timer.Time(band);
            yield return new BandReport(band, judge.Recall(band, timed.Results), timed);
        }
    }

    private List<BandReport> Print(IEnumerable<BandReport> reports, int count, OutputFormat? format)
    {
        var finished = new List<BandReport>();
        if (format == OutputFormat.Jsonl)
        {
            using var lines = new JsonLinesWriter(_terminal.Output);
            foreach (var report in reports)
            {
                finished.Add(report);
                lines.WriteObject(report.WriteProperties);
                _terminal.Output.Flush();
            }

            return finished;
        }

        using (var progress = _terminal.StartProgress())
        {
            foreach (var report in reports)
            {
                finished.Add(report);
                progress.Report(new BuildProgress("Measuring bands", finished.Count, count));
            }
        }

        _terminal.Write(BandReport.Table(finished, _terminal.OutputWidth));
        return finished;
    }
}
