using Jag.Segments;

namespace Jag.Search.Planning;

/// <summary>What a search will do, and why.</summary>
internal readonly record struct QueryPlan(SearchPlan Plan, string Reason, Budget Budget = default)
{
    public WalkBudget Walk { get; init; }

    /// <summary>The expected costs in nanoseconds; infinite for a plan that was not weighed.</summary>
    public (double Scan, double Walk) Costs { get; init; } = (double.PositiveInfinity, double.PositiveInfinity);
}

/// <summary>Picks the plan and the budget that reach the asked recall most cheaply. It is a pure function.</summary>
internal static class Planner
{
    private const string Asked = "it was asked for";
    private const string Bounded = "only rows that beat the hits of earlier segments are wanted";

    /// <summary>
    /// Whether the postings are the cheaper way to the matches. Once listed, their number is no estimate.
    /// </summary>
    public static bool ShouldList(in PlanFacts facts)
    {
        if (Settled(facts) is not null)
        {
            return false;
        }

        double share = facts.BudgetFor(facts.Options.Recall).CellShare;
        return facts.Matches <= Tuned.FewEnoughToRead(facts.K)
            || facts.ListingCost < PlanCosts.Matching(
                facts.MatchingCostPerRow, share * facts.Rows, share * facts.Cells);
    }

    public static QueryPlan Plan(in PlanFacts facts)
    {
        if (Settled(facts) is { } settled)
        {
            return settled;
        }

        if (facts.Options.Plan == SearchPlan.Auto && facts.Matches <= Tuned.FewEnoughToRead(facts.K))
        {
            return new QueryPlan(SearchPlan.Exact, "few rows match");
        }

        Budget budget = facts.BudgetFor(facts.Options.Recall);
        if (facts is { IsBounded: true, Options.Plan: not SearchPlan.Graph })
        {
            return new QueryPlan(SearchPlan.Scan, Bounded, budget);
        }

        (WalkBudget walk, double walkCost) = CheapestWalk(facts, budget);
        double scanCost = PlanCosts.Scan(facts, budget);
        (SearchPlan plan, string reason) = facts.Options.Plan switch
        {
            not SearchPlan.Auto => (facts.Options.Plan, Asked),
            _ when walkCost < scanCost =>
                (SearchPlan.Graph, "a walk along the graph reaches this recall most cheaply"),
            _ => (SearchPlan.Scan, "scanning the nearest cells reaches this recall most cheaply"),
        };
        return new QueryPlan(plan, reason, budget) { Walk = walk, Costs = (scanCost, walkCost) };
    }

    /// <summary>The better of the walk for random filters and that for the filter's own fields.</summary>
    private static (WalkBudget Walk, double Cost) CheapestWalk(in PlanFacts facts, in Budget scan)
    {
        (WalkBudget Walk, double Cost) best = (WalkBudget.After(scan, facts.K), double.PositiveInfinity);
        foreach (int field in (ReadOnlySpan<int>)[WalkBudget.AnyField, facts.Field])
        {
            if (facts.Calibration.Walks.Find(field, facts.Selectivity, facts.K, facts.Options.Recall) is { } walk
                && PlanCosts.Walk(facts, scan, walk) is var cost && cost < best.Cost)
            {
                best = (walk, cost);
            }
        }

        // A walk serves filters a little narrower than its own, under which fewer neighbours pass.
        float thinning = (float)Math.Min(1, facts.Selectivity / best.Walk.Selectivity);
        return (best.Walk with { LeastPassing = best.Walk.LeastPassing * thinning }, best.Cost);
    }

    /// <summary>The plan, if it does not depend on the matches.</summary>
    private static QueryPlan? Settled(in PlanFacts facts) => facts.Options switch
    {
        _ when facts.Rows == 0 => new QueryPlan(SearchPlan.Exact, "the index is empty"),
        { Plan: SearchPlan.Exact } => new QueryPlan(SearchPlan.Exact, Asked),
        { Plan: SearchPlan.Auto, Recall: >= 1 } => new QueryPlan(SearchPlan.Exact, "a recall of 1 needs it"),
        { Plan: not SearchPlan.Scan, Seeds: 0 } =>
            new QueryPlan(SearchPlan.Graph, Asked, facts.BudgetFor(facts.Options.Recall)),
        _ => null,
    };
}
