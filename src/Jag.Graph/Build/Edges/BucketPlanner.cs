using Jag.Graph;
using Jag.Graph.Distances;
using Jag.Primitives;
using Jag.Storage;

namespace Jag.Build.Edges;

/// <summary>Chooses the navigated fields, the degree and the buckets, where the options leave them open.</summary>
internal static class BucketPlanner
{
    /// <summary>
    /// The usual degree of an index that has no navigated field, and is too small for walks to be chosen.
    /// </summary>
    public const int SmallDegree = 48;

    /// <summary>With half as many edges, an unfiltered walk on SIFT visits over twice as many nodes.</summary>
    private const int UnfilteredDegree = 80;

    /// <summary>The paper's degree, for walks that have a filter to get through.</summary>
    private const int FilteredDegree = 96;

    private const int MaxDefaultFields = 4;

    /// <summary>A walk under a filter costs at least about as much as a scan of this many codes.</summary>
    private const double CodesWorthAWalk = 8_000;

    /// <summary>A bucket helps a filter only if this share of its edges stay among the rows that pass.</summary>
    private const double LeastOverlap = 0.4;

    /// <summary>The paper's thresholds for filters that are neither the widest nor the narrowest.</summary>
    private static readonly double[] MiddleThresholds = [0.1, 0.01];

    /// <summary>Near the usual degree, and such that the records fill their pages.</summary>
    public static int DefaultDegree(int vectorBytes, int usual)
    {
        int fixedBytes = new NodeLayout(vectorBytes, Degree: 0).RecordBytes;
        int perPage = (int)Math.Round((double)Page.Bytes / new NodeLayout(vectorBytes, usual).RecordBytes);
        int filling = ((Page.Bytes / Math.Max(1, perPage)) - fixedBytes) / sizeof(int);
        if (filling < usual * 3 / 4)
        {
            filling = ((Page.Bytes / Math.Max(1, perPage - 1)) - fixedBytes) / sizeof(int);
        }

        // Edges in what would be padding cost no space, but each takes time to choose and to follow.
        return filling < usual * 3 / 4 ? usual : filling <= usual * 4 / 3 ? filling : Math.Min(filling, FilteredDegree);
    }

    public static AttributeMetric[] ChooseFields(IReadOnlyList<AttributeMetric> metrics, int rows, BuildOptions options)
    {
        if (options.Navigate is { } names)
        {
            return [.. metrics.Where(metric => metric.Fields.Intersect(names).Any())];
        }

        // Names and other near-unique text have no neighbours to link. Of the rest, take each kind in turn.
        return
        [
            .. metrics
                .Where(metric => metric.Kind != AttributeKind.Label || metric.DistinctValues <= Math.Max(2, rows / 8))
                .GroupBy(metric => metric.Kind == AttributeKind.WeightedSubset ? AttributeKind.Subset : metric.Kind)
                .SelectMany(kind => kind.Index())
                .OrderBy(placed => placed.Index)
                .Take(MaxDefaultFields)
                .Select(placed => placed.Item),
        ];
    }

    /// <summary>
    /// With evidence, and options that leave the buckets open, a field gets edges only for filters that a scan finds
    /// costly, and that its edges would pass. Without, as in an index too small to measure, the fields get the paper's
    /// buckets.
    /// </summary>
    public static GraphPlan Plan(
        IReadOnlyList<AttributeMetric> metrics, int rows, int vectorBytes, BuildOptions options, ScanEffort? effort)
    {
        bool isOpen = options is { Navigate: null, Thresholds: null, Variant: GraphVariant.Threshold };
        ScanEffort? evidence = isOpen ? effort : null;
        AttributeMetric[] fields = ChooseFields(
            [.. metrics.Where(metric => evidence is not { } known || PayingThresholds(metric, rows, known).Any())],
            rows,
            options);
        int usual = fields.Length > 0 || effort?.AtTenth >= CodesWorthAWalk ? FilteredDegree
            : effort is null ? SmallDegree
            : UnfilteredDegree;
        int degree = options.Degree ?? DefaultDegree(vectorBytes, usual);
        double vectorOnly = options.Variant == GraphVariant.Weight ? 0 : 1;

        // The field's own list decides whether one field has a vector bucket; several fields always share one.
        List<Bucket> buckets =
        [
            .. fields.SelectMany(field => ValuesOf(field)
                .Where(value => value != vectorOnly)
                .Select(value => new Bucket(field, options.Variant, value))),
        ];
        bool hasVectorBucket = fields.Length != 1 || ValuesOf(fields[0]).Contains(vectorOnly);
        int shortcuts = 1 + (hasVectorBucket ? Math.Min(3, degree / 16) : 0);
        int free = degree - shortcuts;
        int vectorEdges = hasVectorBucket ? Math.Max(1, free / Math.Min(3, buckets.Count + 1)) : 0;
        int others = buckets.Count;
        buckets =
            [.. buckets.Select((bucket, i) => bucket with { Edges = (free - vectorEdges + others - 1 - i) / others })];
        buckets.Insert(0, new Bucket(null, options.Variant, vectorOnly, vectorEdges));
        return new GraphPlan(degree, [.. buckets.Where(bucket => bucket.Edges > 0)], shortcuts, (float)options.Alpha);

        IEnumerable<double> ValuesOf(AttributeMetric field) => evidence is { } known
            ? [1, .. PayingThresholds(field, rows, known)]
            : Values(field, fields.Length, options);
    }

    private static IEnumerable<double> PayingThresholds(AttributeMetric field, int rows, ScanEffort effort)
    {
        if (field.Kind != AttributeKind.Label)
        {
            return MiddleThresholds.Where(
                share => effort.At(share) >= CodesWorthAWalk && Overlap(field, rows, share) >= LeastOverlap);
        }

        // A label's filters are as wide as the values that most rows have.
        const int Sampled = 101;
        var scratch = new DistanceScratch();
        double[] shares = Array.ConvertAll(new SplitMix(0).Sample(rows, Sampled), node =>
        {
            field.Threshold(node, 0, scratch, out double share);
            return share;
        });
        return effort.At(shares.Order().ElementAt(shares.Length / 2)) >= CodesWorthAWalk ? [0] : [];
    }

    /// <summary>
    /// The rows within a threshold of one row stand for a filter. This is the share of them that are also within the
    /// threshold of a second such row: three quarters for a range, and little for many independent tags.
    /// </summary>
    private static double Overlap(AttributeMetric field, int rows, double share)
    {
        const int Sampled = 4096;
        const int Pairs = 64;
        var random = new SplitMix(0);
        var scratch = new DistanceScratch();
        int[] sample = random.Sample(rows, Sampled);
        uint[] distances = new uint[sample.Length];
        return Enumerable.Range(0, Pairs).Average(_ =>
        {
            int[] passing = Within(sample[random.Next(sample.Length)]);
            int[] linked = Within(passing[random.Next(passing.Length)]);
            return (double)linked.Intersect(passing).Count() / linked.Length;
        });

        int[] Within(int node)
        {
            uint threshold = field.Threshold(node, share, scratch, out _);
            field.Distances(node, sample, distances, scratch);
            return [.. sample.Where((other, i) => other == node || distances[i] <= threshold)];
        }
    }

    /// <summary>
    /// One field gets the paper's list. With several, the degree stretches only to the wide filters, on which a walk
    /// beats a scan.
    /// </summary>
    private static IEnumerable<double> Values(AttributeMetric field, int fields, BuildOptions options)
    {
        if ((options.Thresholds ?? options.Weights) is { } given)
        {
            return given.Distinct();
        }

        if (options.Variant == GraphVariant.Weight)
        {
            return fields > 1 ? [1] : field.Kind == AttributeKind.Range ? [0, 10, 1000] : [0, 1, 10];
        }

        return field.Kind == AttributeKind.Label ? [1, 0] : fields > 1 ? [0.1] : [1, 0.01, 0];
    }
}
