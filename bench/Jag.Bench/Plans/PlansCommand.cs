using System.CommandLine;
using Jag.Bench.Measuring;
using Jag.Bench.Reporting;
using Jag.Tools.Evaluation;
using Jag.Tools.Import;
using Jag.Tools.Queries;

namespace Jag.Bench.Plans;

/// <summary>Sets the planner's choice beside each forced plan, as <c>jag eval</c> times and judges them.</summary>
internal sealed class PlansCommand(Searcher searcher)
{
    private const int Turns = 15;
    private const int MostExactRows = 20_000;

    private static readonly Timing OnePass = new(Threads: 1, Cold: false, WarmUp: true, Passes: 1, TimeSpan.Zero);

    private static readonly string[] Headings =
    [
        "Band", "Recall", "Pages", "µs", "`graph`: recall, pages, µs", "`scan` µs", "`exact` µs", "QPS / best forced",
        "Asked 0.90", "Asked 0.99",
    ];

    private readonly RecallJudge _judge = new(searcher);

    public static Command Create()
    {
        var folder = new Argument<DirectoryInfo>("folder") { Description = "One data set." }.AcceptExistingOnly();
        var index = new Argument<FileInfo>("index") { Description = "Its index." }.AcceptExistingOnly();
        var command = new Command("plans", "Time each plan, warm, on one thread.") { folder, index };
        command.SetAction(parsed => Run(parsed.GetRequiredValue(folder), parsed.GetRequiredValue(index)));
        return command;
    }

    private static void Run(DirectoryInfo folder, FileInfo indexFile)
    {
        using var index = JagIndex.Open(indexFile.FullName);
        var reading = new ImportOptions();
        var workloads = folder.GetFiles("*.jsonl").Where(file => file.Name != "attributes.jsonl").OrderBy(f => f.Name);
        List<Band> bands = [.. workloads.SelectMany(file => WorkloadFile.ReadJsonLines(file.FullName, reading))];
        var queries = folder.GetFiles("queries.*").FirstOrDefault()
            ?? throw new FileNotFoundException($"{folder} has no file of queries.");
        var vectors = new QueryFile(queries.FullName, index.Schema, reading)
            .ReadFor([.. bands.SelectMany(band => band.Questions, (_, asked) => asked.Request)]);
        index.Preload();

        Dictionary<string, FieldValue> parameters = [];
        var plans = new PlansCommand(
            new Searcher(index, vectors, parameters, K: 10, SearchOptions.Default, CancellationToken.None));
        plans.Timer(SearchOptions.Default).WarmUpCode(bands);
        plans.Timer(new SearchOptions { Plan = SearchPlan.Graph }).WarmUpCode(bands);
        Console.WriteLine(Markdown.Table(Headings, bands.Select(plans.Measure)));
    }

    private static double Micros(IEnumerable<TimedBand> passes) => passes.Select(p => p.Latencies.Average()).Median();

    private static string Pages(TimedBand pass) => $"{pass.Results.Average(result => result.Stats.Pages):0}";

    private BandTimer Timer(SearchOptions options) => new(searcher with { Options = options }, OnePass);

    private string Recall(Band band, TimedBand pass) => $"{_judge.Recall(band, pass.Results):0.000}";

    private string[] Measure(Band band)
    {
        Console.Error.WriteLine($"Timing {band}");
        var isNarrow = band.Questions.All(q => searcher.Index.CountMatches(searcher.Parse(q.Request)) <= MostExactRows);
        var plans = Enum.GetValues<SearchPlan>().Where(plan => isNarrow || plan != SearchPlan.Exact);

        // The machine's speed drifts within seconds, so a ratio is taken between passes of the same turn.
        var passes = Enumerable.Repeat(plans, Turns)
            .SelectMany(turn => turn)
            .ToLookup(plan => plan, plan => Timer(new SearchOptions { Plan = plan }).Time(band));
        var (auto, graph) = (passes[SearchPlan.Auto], passes[SearchPlan.Graph]);
        var ratio = plans.Where(plan => plan != SearchPlan.Auto)
            .Min(plan => passes[plan].Zip(auto, (forced, chosen) => forced.Elapsed / chosen.Elapsed).Median());
        return
        [
            $"{band}", Recall(band, auto.First()), Pages(auto.First()), $"{Micros(auto):0}",
            $"{Recall(band, graph.First())}, {Pages(graph.First())}, {Micros(graph):0}",
            $"{Micros(passes[SearchPlan.Scan]):0}", isNarrow ? $"{Micros(passes[SearchPlan.Exact]):0}" : "",
            $"{ratio:0.00}",
            .. ((double[])[0.9, 0.99]).Select(recall => Recall(band, Timer(JagEngine.AskFor(recall)).Time(band))),
        ];
    }
}
