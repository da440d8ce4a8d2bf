using Jag.Filters.Binding;
using Jag.Segments;
using Jag.Vectors;

namespace Jag.Search.Planning;

/// <summary>
/// The planner's model of what work costs, in nanoseconds. They are constants and never timings, so that the same index
/// and query give the same answer on every run. The cost of ranking the cells is left out, as both plans pay it.
/// </summary>
internal static class PlanCosts
{
    /// <summary>Reading a page from an SSD, with a few others in flight.</summary>
    private const double DiskPage = 15_000;

    /// <summary>Reaching a page that is in memory, but in no cache of the processor.</summary>
    private const double MemoryPage = 250;

    private const double VectorByte = 0.1;

    /// <summary>Ranking one cell, and starting on its rows.</summary>
    private const double Cell = 60;

    /// <summary>Scoring a code that follows the last one in memory, and each of its bytes.</summary>
    private const double Code = 1.5;

    private const double CodeByte = 0.05;

    /// <summary>What a code costs besides if it lies apart from the last one, in a cell or anywhere.</summary>
    private const double SkippedTo = 4;

    private const double JumpedTo = 12;

    /// <summary>Following an edge, and testing its node against a filter.</summary>
    private const double Edge = 1.5;

    private const double EdgeTest = 3;

    /// <summary>Evaluating a filter on whole cells.</summary>
    public static double Matching(double costPerRow, double rows, double cells) => (rows * costPerRow) + (cells * Cell);

    /// <summary>Listing every match and sorting the list by cell.</summary>
    public static double Listing(BoundFilter filter) => filter.ListNanos + (filter.EstimatedMatches * 2.0);

    /// <summary>Up to this many listed matches, to score them all is cheaper than to rank the cells.</summary>
    public static int FewMatches(CellTable cells) => Math.Min(cells.Count / 8, 1024);

    public static double Scan(in PlanFacts facts, in Budget budget) =>
        Scanning(facts, budget.CellShare) + (Reads(facts, budget) * (Page(facts) + (facts.VectorBytes * VectorByte)));

    /// <summary>The nodes that a walk reads at its end are among those that it visited.</summary>
    public static double Walk(in PlanFacts facts, in Budget budget, in WalkBudget walk)
    {
        double edges = walk.Visits * facts.Degree, reads = Reads(facts, budget);
        double scored = edges * Math.Min(1, walk.ScoredShare * Math.Max(1, facts.Selectivity / walk.Selectivity));
        return Scanning(facts, walk.SeedShare)
            + (ShareOfScanning(walk.ScannedShare) * Scanning(facts, budget.CellShare))
            + (Math.Max(walk.Visits, reads) * Page(facts))
            + (edges * (Edge + (facts.Matches < facts.Rows ? EdgeTest : 0)))
            + (scored * (Scoring(facts) + JumpedTo))
            + (reads * facts.VectorBytes * VectorByte);
    }

    /// <summary>The queries that a walk hands over take up to three times the cells of an average one.</summary>
    private static double ShareOfScanning(double shareOfQueries) => 1 - Math.Pow(1 - shareOfQueries, 3);

    private static double Scanning(in PlanFacts facts, double share) =>
        Math.Min(facts.ListingCost, Matching(facts.MatchingCostPerRow, share * facts.Rows, share * facts.Cells))
        + (share * facts.Matches * (Scoring(facts) + (SkippedTo * (1 - facts.Selectivity))));

    private static double Scoring(in PlanFacts facts) => Code + (facts.CodeBytes * CodeByte);

    private static double Reads(in PlanFacts facts, in Budget budget) => facts.K * (1 + (budget.Margin / 2));

    private static double Page(in PlanFacts facts) => facts.Residence == PageResidence.Disk ? DiskPage : MemoryPage;
}
