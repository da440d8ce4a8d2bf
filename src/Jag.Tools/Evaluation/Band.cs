using Jag.Tools.Queries;

namespace Jag.Tools.Evaluation;

/// <summary>Requests of one kind and selectivity, which are measured together.</summary>
internal sealed record Band(string Workload, string Name, IReadOnlyList<Question> Questions)
{
    /// <summary>The name of the one band of a workload that names none.</summary>
    public const string Whole = "all";

    public override string ToString() => $"{Workload} {Name}";
}

/// <summary>A request, and its exact answer if the workload has one.</summary>
internal sealed record Question(Request Request, Answer? Answer);

/// <summary>The exact nearest matches of a request.</summary>
/// <param name="Rows">The rows, nearest first.</param>
/// <param name="Distances">Their distances, in Jag's measure; null when only the rows are known.</param>
/// <param name="IsComplete">Whether no other row matches.</param>
internal sealed record Answer(long[] Rows, double[]? Distances, bool IsComplete)
{
    /// <summary>Whether it tells the k nearest matches.</summary>
    public bool Covers(int k) => IsComplete || Rows.Length >= k;
}
