namespace Jag;

/// <summary>How a search finds its hits.</summary>
public enum SearchPlan
{
    /// <summary>The plan that reaches the asked recall most cheaply.</summary>
    Auto,

    /// <summary>Seeds from the nearest cells, then the paper's walk along the graph.</summary>
    Graph,

    /// <summary>Scores the matches in the nearest cells by their codes, then reads the best few.</summary>
    Scan,

    /// <summary>Reads every match. The answer is exact.</summary>
    Exact,
}

/// <summary>How a hybrid search makes one ranking of what the vector and the words found.</summary>
public enum Fusion
{
    /// <summary>Reciprocal rank fusion: each list gives a row 1 / (60 + its place).</summary>
    Rrf,

    /// <summary>Each list's distances or scores are scaled to run from 0 to 1, and are added.</summary>
    Weighted,
}

/// <summary>Where the planner takes the node pages to be. A walk reads more of them than a scan does.</summary>
public enum PageResidence
{
    /// <summary>On the disk if the index was too large for the process's memory limit when it was opened.</summary>
    Auto,

    /// <summary>In memory, where a page costs little.</summary>
    Memory,

    /// <summary>On the disk, which favours the plan that reads the fewest pages.</summary>
    Disk,
}

/// <summary>The settings of a search. The defaults need no tuning.</summary>
public sealed record SearchOptions
{
    internal static SearchOptions Default { get; } = new();

    /// <summary>The share of the true nearest rows to find, on average: above 0, and at most 1.</summary>
    public double Recall { get; init; } = 0.95;

    /// <summary>Forces a plan.</summary>
    public SearchPlan Plan { get; init; }

    /// <summary>Tells the planner where the node pages are, if the index's size misleads it.</summary>
    public PageResidence Residence { get; init; }

    /// <summary>For experts: the walk's beam, or how many rows a scan reads. It overrides the calibration.</summary>
    public int? Beam { get; init; }

    /// <summary>
    /// For experts: how many matches to score from the nearest cells. With 0 the walk is the paper's.
    /// </summary>
    public int? Seeds { get; init; }

    /// <summary>Leaves out hits that are farther than this.</summary>
    public double? MaxDistance { get; init; }

    /// <summary>Returns the best hits for each of k values of this field. Rows without a value are one group.</summary>
    public string? GroupBy { get; init; }

    /// <summary>With <see cref="GroupBy"/>, the most hits for each group.</summary>
    public int GroupSize { get; init; } = 1;

    /// <summary>How many of the best hits, or groups, to pass over: for a later page.</summary>
    public int Offset { get; init; }

    /// <summary>
    /// Words to search for beside the vector, or alone if the vector is empty. A row needs only one of them, and no
    /// character is syntax.
    /// </summary>
    public string? Text { get; init; }

    /// <summary>The text field in which words are searched for. It is needed only if there are several.</summary>
    public string? TextField { get; init; }

    /// <summary>How the hits of the vector and of the words become one ranking.</summary>
    public Fusion Fusion { get; init; }

    /// <summary>The share of the words in that ranking, from 0 to 1. The vector has the rest.</summary>
    public double TextWeight { get; init; } = 0.5;

    /// <summary>The fields to return with each hit; <c>*</c> stands for all.</summary>
    public IReadOnlyList<string>? Select { get; init; }

    /// <summary>Whether each hit carries its stored vector.</summary>
    public bool IncludeVectors { get; init; }

    /// <summary>Whether the hits are simply the k nearest rows.</summary>
    internal bool IsPlain => Text is null && GroupBy is null && GroupSize == 1 && Offset == 0;

    /// <summary>Off, pages come by plain page faults: the baseline of the reading benchmark.</summary>
    internal bool Prefetch { get; init; } = true;
}
