using Jag.Build.Cells;
using Jag.Build.Edges;
using Jag.Build.Tuning;
using Jag.Graph;
using Jag.Storage;
using Jag.Storage.Platform;
using Jag.Vectors;

namespace Jag.Build;

/// <summary>
/// Refuses at once a build that could only fail later: bad options, too little memory, too little disk.
/// </summary>
internal static class BuildChecks
{
    private const long MiB = 1 << 20;

    /// <summary>The runtime, the readers of the input, and the writers of the columns and the record store.</summary>
    private const long FixedBytes = 176 * MiB;

    private const long LeastSpareBytes = 16 * MiB;

    public static void CheckOptions(Schema schema, BuildOptions options)
    {
        if (FindFault(options) is { } problem)
        {
            throw new ArgumentException(problem);
        }

        foreach (string name in options.Navigate ?? [])
        {
            var navigable = schema.Fields.Where(field => field.Type.IsComparable()).Select(field => field.Name);
            if (!navigable.Contains(name))
            {
                throw new ArgumentException(
                    $"Cannot navigate by '{name}'. The fields that can be are: "
                    + $"{string.Join(", ", navigable.DefaultIfEmpty("none"))}.");
            }
        }
    }

    public static void CheckMethod(VectorFormat format, BuildOptions options, long rows)
    {
        if (options.Method == BuildMethod.Insertion && rows > GrowingGraph.MaxNodes(format))
        {
            throw new ArgumentException(
                $"The insertion method takes at most {GrowingGraph.MaxNodes(format)} vectors of this length.");
        }
    }

    /// <summary>The smallest memory budget under which this many rows can be built.</summary>
    public static long LeastBytes(VectorFormat format, BuildOptions options, long rows)
    {
        long pointBytes = Space.PaddedLength(format) * sizeof(float);
        long cells = CellBuilder.CellsFor(rows);
        long perThread = (4 * MiB) + (pointBytes * ((options.Degree ?? 128) + 64));
        return FixedBytes + LeastSpareBytes
            + (cells * ((3 * pointBytes) + (CellFinder.Neighbours * sizeof(int))))
            + (1024 * pointBytes)
            + ((options.Threads ?? Environment.ProcessorCount) * perThread);
    }

    /// <summary>The memory left for buffers when this many rows are built.</summary>
    public static long SpareBytes(VectorFormat format, BuildOptions options, long rows)
    {
        long least = LeastBytes(format, options, rows);
        long budget = options.MemoryBytes ?? Math.Max(least, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 2);
        return budget >= least
            ? budget - least + LeastSpareBytes
            : throw new ArgumentException(
                $"A memory budget of {Size(budget)} is too small. "
                + $"This build needs a minimum of {(least + MiB - 1) / MiB}M.");
    }

    /// <summary>Counts only what every build writes; attributes come on top.</summary>
    public static void CheckDisk(
        string indexFolder, string workFolder, VectorFormat format, BuildOptions options, long rows)
    {
        int degree = options.Grade < BuildGrade.Graph
            ? 1
            : options.Degree ?? BucketPlanner.DefaultDegree(format.Bytes, BucketPlanner.SmallDegree);
        var layout = new NodeLayout(format.Bytes, degree);
        long indexBytes = layout.SectionBytes((int)Math.Min(rows, Limits.MaxRows))
            + (rows * (CodeLayout.LeastBytes(Space.PaddedLength(format), bits: 1) + 16));
        long workBytes = rows * (format.Bytes + (3L * degree) + 16);
        long? free = Disk.FreeBytes(indexFolder);
        long? workFree = Disk.FreeBytes(workFolder);

        // Two folders with the same free space, to a megabyte, are on one volume.
        bool shared = free - workFree is > -MiB and < MiB;
        Require(indexFolder, indexBytes + (shared ? workBytes : 0), free);
        Require(workFolder, workBytes, workFree);
    }

    private static void Require(string folder, long bytes, long? knownFree)
    {
        if (knownFree is { } free && bytes > free)
        {
            throw new IOException(
                $"The build needs at least {Size(bytes)} of disk in {folder}, which has {Size(free)} free.");
        }
    }

    private static string Size(long bytes) => FormattableString.Invariant(bytes >= 1024 * MiB
        ? $"{bytes / (1024.0 * MiB):0.#} GiB"
        : (FormattableString)$"{bytes / (double)MiB:0.###} MiB");

    private static string? FindFault(BuildOptions options) => options switch
    {
        _ when !Enum.IsDefined(options.Metric) => $"{options.Metric} is not a metric.",
        _ when !Enum.IsDefined(options.Variant) => $"{options.Variant} is not a graph variant.",
        _ when !Enum.IsDefined(options.Method) => $"{options.Method} is not a build method.",
        { Degree: < 2 or > Limits.MaxDegree } =>
            $"The degree must be from 2 to {Limits.MaxDegree}, not {options.Degree}.",
        { Alpha: not (>= 1 and <= 100) } => $"Alpha must be from 1 to 100, not {options.Alpha}.",
        { Threads: < 1 or > 1024 } => $"The number of threads must be from 1 to 1024, not {options.Threads}.",
        { ExpectedRows: < 0 or > Limits.MaxRows } =>
            $"One index file holds at most {Limits.MaxRows} rows, not {options.ExpectedRows}. Use shards.",
        { Variant: GraphVariant.Weight, Thresholds: not null } => "Thresholds belong to the threshold variant.",
        { Variant: GraphVariant.Threshold, Weights: not null } => "Weights belong to the weight variant.",
        { Trial: true } when (options.Thresholds ?? options.Weights) is not null =>
            "A trial chooses the thresholds or weights, so they cannot be given too.",
        _ when (options.Thresholds ?? options.Weights) is { Count: 0 or > 16 } => "Give 1 to 16 thresholds or weights.",
        _ when options.Thresholds?.Any(t => t is not (>= 0 and <= 1)) == true =>
            "A threshold is a quantile from 0 to 1 (100%).",
        _ when options.Weights?.Any(w => w is not (>= 0 and <= 1e9)) == true => "A weight is a number from 0 to 1e9.",
        _ => null,
    };
}
