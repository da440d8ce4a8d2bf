namespace Jag;

/// <summary>How the graph joins attribute distance and vector distance.</summary>
public enum GraphVariant
{
    /// <summary>Threshold-JAG: attributes within a threshold count as equal, and the vectors decide.</summary>
    Threshold,

    /// <summary>Weight-JAG: a weighted sum of the two distances.</summary>
    Weight,
}

/// <summary>How a node finds the candidates for its edges.</summary>
public enum BuildMethod
{
    /// <summary>By scanning the cells around it, in file order. Fast, and fit for data larger than memory.</summary>
    Cells,

    /// <summary>By the paper's Insert. Several times slower, and it needs the graph to fit in memory.</summary>
    Insertion,
}

/// <summary>The settings of a build. The defaults need no tuning.</summary>
public sealed record BuildOptions
{
    /// <summary>How distances are measured.</summary>
    public Metric Metric { get; init; }

    /// <summary>The fields that get graph edges. Null lets the builder choose; empty means none.</summary>
    public IReadOnlyList<string>? Navigate { get; init; }

    /// <summary>Threshold-JAG or Weight-JAG.</summary>
    public GraphVariant Variant { get; init; }

    /// <summary>How candidates for edges are found.</summary>
    public BuildMethod Method { get; init; }

    /// <summary>The most edges that a node has. Null lets the builder choose.</summary>
    public int? Degree { get; init; }

    /// <summary>Threshold-JAG's quantiles, from 0 to 1; the paper's are 1, 0.01 and 0.</summary>
    public IReadOnlyList<double>? Thresholds { get; init; }

    /// <summary>Weight-JAG's weights, as multiples of each point's scale h.</summary>
    public IReadOnlyList<double>? Weights { get; init; }

    /// <summary>Chooses the thresholds or weights by trial builds on a sample of the rows.</summary>
    public bool Trial { get; init; }

    /// <summary>The pruning factor, on squared distances; at least 1.</summary>
    public double Alpha { get; init; } = 1.2;

    /// <summary>The same input, options and seed give the same index, on any number of threads.</summary>
    public int Seed { get; init; }

    /// <summary>How many threads build. Null means one for each core.</summary>
    public int? Threads { get; init; }

    /// <summary>A bound on the build's private memory. Null means half of the machine's.</summary>
    public long? MemoryBytes { get; init; }

    /// <summary>How many rows will come, if known, so that too little memory or disk is refused at once.</summary>
    public long? ExpectedRows { get; init; }

    /// <summary>The folder under which spilled data and checkpoints go. Null means beside the index.</summary>
    public string? WorkFolder { get; init; }

    /// <summary>Splits the rows over this many files, and makes the index a manifest of them.</summary>
    public int? Shards { get; init; }

    /// <summary>Builds only this shard, from 0, and no manifest.</summary>
    public int? Shard { get; init; }

    /// <summary>The field whose value picks a row's shard. Null means the id.</summary>
    public string? ShardBy { get; init; }

    internal BuildGrade Grade { get; init; } = BuildGrade.Graph;
}
