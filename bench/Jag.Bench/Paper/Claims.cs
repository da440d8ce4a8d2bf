using Jag.Bench.Measuring;
using Jag.Bench.Reporting;

namespace Jag.Bench.Paper;

/// <summary>Judges the paper's claims by the results, so that no verdict outlives the figures behind it.</summary>
internal sealed class Claims(ILookup<string, Point> byExperiment)
{
    /// <summary>The paper's "comparable", taken as within this factor.</summary>
    private const double Comparable = 2;

    private const double LeadOverPostFiltering = 10;

    /// <summary>Whether a claim holds in one band, given each method's curve there.</summary>
    private delegate bool Test(ILookup<string, Point> curves);

    public string Table()
    {
        var (thresholds, weights) = (Experiments.Price.Edges, Experiments.PriceByWeights.Edges);
        string[][] rows =
        [
            Judge("JAG reaches the recall under every kind of filter", "filters", ReachesRecall),
            Judge("It is faster than post-filtering and two-hop search", "filters", IsFastest),
            Judge("It computes fewer distances than they do", "filters", ComputesLeast),
            Judge("It is faster than pre-filtering", "filters", BeatsPreFiltering),
            Judge("It reaches the recall at every selectivity from 1 to 1e-5", "selectivity", ReachesRecall),
            Judge(
                "It has ten times post-filtering's QPS on the range workload, at recall 0.9",
                "post-filtering",
                FarAheadOfPostFiltering,
                onlyBand: Experiments.WholeRange),
            Judge("It has at least half the QPS of a graph on just the matching rows", "ceiling", NearsCeiling),
            Judge("It is the fastest under each correlation", "correlation", IsFastest),
            Judge("It is the fastest at each size", "scaling", IsFastest),
            Judge("Merged thresholds serve every range", "range-edges", curves => Serves(curves, thresholds)),
            Judge("Merged weights serve every range", "range-edges", curves => Serves(curves, weights)),
            Judge("Merged thresholds serve every subset", "subset-edges", curves => Serves(curves, thresholds)),
            NoSingleThreshold("range-edges", "range"),
            NoSingleThreshold("subset-edges", "subset"),
        ];
        return Markdown.Table(["Claim", "Here", "Where it fails"], rows, textColumns: 3);
    }

    private static double Qps(IEnumerable<Point> curve, double recall = PaperReport.Recall) =>
        curve.At(recall, point => point.Qps) ?? 0;

    private static double Distances(IEnumerable<Point> curve) =>
        curve.At(PaperReport.Recall, point => point.Distances) ?? double.PositiveInfinity;

    private static bool Serves(ILookup<string, Point> curves, string method) => Qps(curves[method]) > 0;

    private static bool ReachesRecall(ILookup<string, Point> curves) => Serves(curves, Methods.Algorithm2);

    private static bool IsFastest(ILookup<string, Point> curves) =>
        Qps(curves[Methods.Algorithm2]) > Math.Max(Qps(curves[Methods.PostFiltering]), Qps(curves[Methods.TwoHop]));

    private static bool BeatsPreFiltering(ILookup<string, Point> curves) =>
        Qps(curves[Methods.Algorithm2]) > Qps(curves[Methods.PreFiltering]);

    private static bool ComputesLeast(ILookup<string, Point> curves) => Distances(curves[Methods.Algorithm2])
        < Math.Min(Distances(curves[Methods.PostFiltering]), Distances(curves[Methods.TwoHop]));

    private static bool NearsCeiling(ILookup<string, Point> curves) =>
        Qps(curves[Methods.Algorithm2]) * Comparable >= Qps(curves[Methods.MatchingRows]);

    private static bool FarAheadOfPostFiltering(ILookup<string, Point> curves) =>
        Qps(curves[Methods.Algorithm2], Experiments.WorkloadRecall)
        > LeadOverPostFiltering * Qps(curves[Methods.PostFiltering], Experiments.WorkloadRecall);

    private static string[] Row(string claim, int cases, List<string> failures) =>
    [
        claim,
        cases == 0 ? "not measured"
            : failures.Count == 0 ? "holds"
            : failures.Count == cases ? "**does not hold**"
            : $"**only in {cases - failures.Count} of {cases}**",
        string.Join("; ", failures),
    ];

    private string[] Judge(string claim, string experiment, Test holds, string? onlyBand = null)
    {
        var bands = byExperiment[experiment]
            .Where(point => onlyBand is null || point.Band == onlyBand)
            .GroupBy(point => $"{point.DataSet}: {point.Band}")
            .ToList();
        var failures = bands.Where(band => !holds(band.ToLookup(point => point.Engine)));
        return Row(claim, bands.Count, [.. failures.Select(band => band.Key)]);
    }

    /// <summary>A single threshold refutes this if in every band it is comparable with the merged ones.</summary>
    private string[] NoSingleThreshold(string experiment, string filters)
    {
        var graphs = byExperiment[experiment].ToLookup(point => point.Engine);
        var merged = graphs[Experiments.Price.Edges].ToLookup(point => point.Band);
        var singles = graphs
            .Where(graph => graph.Key.StartsWith("thresholds", StringComparison.Ordinal) && !graph.Key.Contains(','))
            .ToList();
        var asGood = singles.Where(graph => graph
            .GroupBy(point => point.Band)
            .All(curve => Distances(curve) <= Comparable * Distances(merged[curve.Key])));
        return Row(
            $"Each single threshold needs over twice the merged ones' distances on some {filters}",
            singles.Count,
            [.. asGood.Select(graph => graph.Key)]);
    }
}
