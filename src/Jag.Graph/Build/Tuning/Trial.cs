using Jag.Build.Cells;
using Jag.Build.Edges;
using Jag.Columns;
using Jag.Filters;
using Jag.Filters.Binding;
using Jag.Graph;
using Jag.Graph.Distances;
using Jag.Primitives;
using Jag.Search;
using Jag.Segments;

namespace Jag.Build.Tuning;

/// <summary>
/// Chooses thresholds or weights as the paper's appendix does: it builds a sample of the rows with each candidate
/// list, and keeps the list whose unseeded walk finds the most, over filters from wide to narrow.
/// </summary>
internal static class Trial
{
    private const int SampleRows = 10_000;
    private const int Queries = 256;
    private const int K = 10;
    private const string Stage = "Trying buckets on a sample";

    private static readonly double[][] ThresholdLists =
        [[1, 0.01, 0], [1, 0.1, 0], [1, 0.1, 0.01], [0.1, 0.01, 0], [1, 0.1, 0.01, 0], [1, 0], [0.1, 0], [1, 0.1]];

    private static readonly double[][] WeightLists =
        [[0, 1, 10], [0, 10, 1000], [0, 1, 5], [0, 2, 100], [0, 1], [0, 2], [0, 10], [1]];

    private static readonly double[] Selectivities = [1, 0.1, 0.01, 0.002];
    private static readonly SearchOptions Walk = new() { Plan = SearchPlan.Graph, Seeds = 0, Beam = 2 * K };
    private static readonly SearchOptions Exact = new() { Plan = SearchPlan.Exact };

    /// <summary>The run's options, with the winning list in them.</summary>
    public static BuildOptions Choose(SegmentHeader header, NodeOrder nodes, AttributeStore attributes, BuildRun run)
    {
        BuildOptions options = run.Options with { Trial = false };
        var metrics = BucketPlanner.ChooseFields(AttributeMetric.For(attributes.Columns), nodes.Count, options);
        string[] fields = [.. metrics.SelectMany(metric => metric.Fields)];
        if (fields.Length == 0 || nodes.Count == 0)
        {
            return options;
        }

        var random = new SplitMix((uint)options.Seed + 3UL);
        int[] sample = random.Sample(nodes.Count, SampleRows);
        float[][] queries = [.. Enumerable.Range(0, Queries).Select(_ => VectorOf(random.Next(nodes.Count)))];
        BuildOptions[] candidates = options.Variant == GraphVariant.Weight
            ? [.. WeightLists.Select(list => options with { Weights = list })]
            : [.. ThresholdLists.Select(list => options with { Thresholds = list })];
        DirectoryInfo folder = Directory.CreateDirectory(Path.Combine(run.Folder, WorkFolder.TrialName));
        string path = Path.Combine(folder.FullName, "sample.jag");
        BuildOptions best = candidates.Index().MaxBy(candidate =>
        {
            run.Report(Stage, candidate.Index, candidates.Length);
            var settings = candidate.Item with { Navigate = fields, WorkFolder = null, ExpectedRows = null };
            Build(settings);
            using var sampled = Segment.Open(path);
            return Score(sampled, settings, queries, run.Cancellation);
        }).Item;
        run.Report(Stage, candidates.Length, candidates.Length);
        return best;

        float[] VectorOf(int node) => header.Space.Format.Decode(nodes.Vectors[node]);

        void Build(BuildOptions settings)
        {
            using var builder = SegmentBuilder.Create(path, header.Schema, settings);
            foreach ((int row, int node) in sample.Index())
            {
                builder.Add(row, null, VectorOf(node), attributes.ReadRecord(node, nodes.RowOfNode[node]));
            }

            builder.Complete(null, run.Cancellation);
        }
    }

    /// <summary>True hits found, less a little for the visits spent, so that of equal lists the cheaper wins.</summary>
    private static double Score(Segment sample, BuildOptions options, float[][] queries, CancellationToken cancellation)
    {
        using var searcher = new Searcher(sample);
        AttributeMetric[] metrics =
            BucketPlanner.ChooseFields(AttributeMetric.For(sample.Attributes.Columns), sample.Count, options);
        var random = new SplitMix(0);
        double score = 0;
        for (int i = 0; i < queries.Length && metrics.Length > 0; i++)
        {
            AttributeMetric metric = metrics[i / Selectivities.Length % metrics.Length];
            BoundFilter filter =
                sample.Bind(
                    Around(sample, metric, random.Next(sample.Count), Selectivities[i % Selectivities.Length]),
                    cancellation);
            double radius = searcher.Search(queries[i], K, filter, Exact, cancellation, out _)[^1].Distance;
            Neighbour[] hits = [.. searcher.Search(queries[i], K, filter, Walk, cancellation, out SearchStats stats)];
            int found = stats.Plan == SearchPlan.Graph ? hits.Count(hit => hit.Distance <= radius) : 0;
            score += found - (0.01 * stats.Expanded);
        }

        return score;
    }

    /// <summary>
    /// The rows whose attribute is among the nearest to one node's: a filter of any field's own kind.
    /// </summary>
    private static Filter Around(Segment sample, AttributeMetric metric, int node, double selectivity)
    {
        var scratch = new DistanceScratch();
        uint threshold = metric.Threshold(node, selectivity, scratch, out _);
        uint[] distances = new uint[sample.Count];
        metric.Distances(
            node, [.. Enumerable.Range(0, sample.Count).Select(sample.Attributes.NodeOfRow)], distances, scratch);
        return new Filter(new PredicateNode(
            row => distances[row] <= threshold,
            row => Comparator.CappedDistance(distances[row], threshold)));
    }
}
