using Jag.Bench.Measuring;
using Jag.Bench.Reporting;
using static Jag.Bench.Reporting.Markdown;

namespace Jag.Bench.Peers;

/// <summary>Writes the tables and charts of the comparison.</summary>
internal sealed class PeersReport(List<Point> points, Folders folders)
{
    /// <summary>A figure from fewer queries than this says how many.</summary>
    private const int FewQueries = 20;

    private static readonly Chart Chart = new("queries a second", point => point.Qps, LeastRecall: 0.8);

    private static readonly (string DataSet, string Band)[] Headline =
    [
        ("photos", "unfiltered"), ("photos", "label 1/12"), ("photos", "range 1e-2"),
        ("packages", "unfiltered"), ("packages", "label section"), ("packages", "subset 2 tags"),
    ];

    private readonly List<Contest> _contests = Contest.AllOf(points);

    public void Write()
    {
        var page = folders.Page("peers");
        Fill(page, "summary", Summary());
        Fill(page, "threads", Threads());
        foreach (var run in _contests.GroupBy(RunName))
        {
            Fill(page, run.Key, Bands([.. run]));
        }

        Fill(Path.Combine(folders.Root, "README.md"), "peers", ShortTable());
        Draw("peers.png", HeadlineContests(), columns: 3);
        foreach (var dataSet in _contests.Where(contest => !contest.IsCold).GroupBy(contest => contest.Jag.DataSet))
        {
            Draw($"peers-{dataSet.Key}.png", dataSet, columns: 4);
        }

        Console.Write(Summary());
    }

    private static string RunName(Contest contest) => $"{contest.Jag.DataSet}, {contest.Jag.Experiment}";

    private static string Speed(Point? point) => point switch
    {
        null => Nothing,
        _ when !Contest.Qualifies(point) => $"recall {point.Recall:0.000}",
        { Queries: < FewQueries } => $"{Figure(point.Qps)} [{point.Queries}]",
        _ => Figure(point.Qps),
    };

    private static string Lead(Contest contest) => contest.BestPeer is null ? "alone" : Ratio(contest.Ratio);

    private static string Verdict(Contest contest) =>
        contest.Ratio >= contest.Target ? "met" : contest.Ratio >= 1 ? "**missed**" : "**lost**";

    private IEnumerable<Contest> HeadlineContests() => Headline.SelectMany(band =>
        _contests.Where(contest => !contest.IsCold && (contest.Jag.DataSet, contest.Jag.Band) == band));

    private string Summary()
    {
        var groups = _contests.GroupBy(contest =>
            $"{RunName(contest)}, {(contest.Jag.Band == "unfiltered" ? "unfiltered" : "filtered")}");
        return Table(
            ["Bands", "Target", "Bands that meet it", "Bands lost", "Least lead", "Median lead"],
            groups.Select(bands => (string[])
            [
                bands.Key,
                $"{bands.First().Target}×",
                $"{bands.Count(contest => contest.Ratio >= contest.Target)} of {bands.Count()}",
                $"{bands.Count(contest => contest.Ratio < 1)}",
                Ratio(bands.Min(contest => contest.Ratio)),
                Ratio(bands.Select(contest => contest.Ratio).Median()),
            ]));
    }

    private string Bands(List<Contest> contests)
    {
        string[] peers = [.. PeerNames.All.Skip(1).Where(contests[0].Best.ContainsKey)];
        string[] untunedHeader = contests[0].IsCold ? [] : ["Jag, default (recall)"];
        return Table(
            ["Band", "Matching", "Jag", .. peers, "Lead", "Target", .. untunedHeader],
            contests.Select(contest => (string[])
            [
                contest.Jag.Band,
                Percent(contest.Jag.Selectivity),
                Speed(contest.Jag),
                .. peers.Select(peer => Speed(contest.Best.GetValueOrDefault(peer))),
                Lead(contest),
                Verdict(contest),
                .. Beside(contest.Jag, WarmRun.Untuned).Take(untunedHeader.Length)
                    .Select(untuned => $"{Figure(untuned.Qps)} ({untuned.Recall:0.000})"),
            ]));
    }

    /// <summary>The bands of the chart, the least lead of each run, and every band that is lost.</summary>
    private string ShortTable()
    {
        var shown = HeadlineContests()
            .Concat(_contests.GroupBy(RunName).Select(run => run.MinBy(contest => contest.Ratio)!))
            .Concat(_contests.Where(contest => contest.Ratio < 1))
            .ToHashSet();
        return Table(
            ["Data", "Band", "Best peer", "Its QPS", "Jag's QPS", "Lead"],
            _contests.Where(shown.Contains).Select(contest => (string[])
            [
                RunName(contest),
                contest.Jag.Band,
                PeerNames.WithoutVariant(contest.BestPeer?.Engine ?? Nothing),
                contest.BestPeer is { } peer ? Figure(peer.Qps) : Nothing,
                Speed(contest.Jag),
                Lead(contest),
            ]),
            textColumns: 3);
    }

    private string Threads()
    {
        var runs = points.Where(point => point.Experiment == ThreadsRun.Experiment).GroupBy(point => point.DataSet);
        return Table(
            ["Data", "Loop", "Two loops", "Gain", $"Target {Targets.TwoThreads}×", "Batch", "Batch, two threads"],
            runs.Select(run =>
            {
                var qps = run.ToDictionary(point => (point.Engine, (int)point.Setting), point => point.Qps);
                var (one, two) = (qps[(ThreadsRun.Loop, 1)], qps[(ThreadsRun.Loop, 2)]);
                var (batchOne, batchTwo) = (qps[(ThreadsRun.Batch, 1)], qps[(ThreadsRun.Batch, 2)]);
                return (string[])
                [
                    run.Key, Figure(one), Figure(two), $"{two / one:0.00}×",
                    two / one >= Targets.TwoThreads ? "met" : "**missed**",
                    $"{Figure(batchOne)} ({batchOne / one:0.00}×)", $"{Figure(batchTwo)} ({batchTwo / two:0.00}×)",
                ];
            }));
    }

    /// <summary>The points of another experiment for the same engine and band.</summary>
    private IEnumerable<Point> Beside(Point chosen, string experiment) => points.Where(point =>
        (point.DataSet, point.Band, point.Engine, point.Experiment)
        == (chosen.DataSet, chosen.Band, chosen.Engine, experiment));

    private void Draw(string file, IEnumerable<Contest> contests, int columns)
    {
        var panels = contests.SelectMany(contest => contest.Best.Values)
            .SelectMany(chosen => Beside(chosen, WarmRun.Curve).Append(chosen))
            .Select(point => point with { Engine = PeerNames.WithoutVariant(point.Engine) })
            .GroupBy(point => $"{point.DataSet}: {point.Band}");
        Chart.Save(folders.Result(file), panels, PeerNames.All, columns);
    }
}
