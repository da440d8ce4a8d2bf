using Jag.Filters.Binding;
using Jag.Primitives;
using Jag.Search.Exact;
using Jag.Search.Planning;
using Jag.Search.Scan;
using Jag.Search.Walk;
using Jag.Segments;

namespace Jag.Search;

/// <summary>
/// Runs searches of one segment, one at a time: it gathers the facts, has the <see cref="Planner"/> choose a plan, and
/// runs that plan in its <see cref="Workspace"/>.
/// </summary>
internal sealed class Searcher : IDisposable
{
    private readonly Buffer<Neighbour> _found = new();
    private readonly Workspace _work;
    private readonly ExactPlan _exact;
    private readonly ScanPlan _scan;
    private readonly LaterSegmentPlan _later;
    private readonly WalkPlan _walk;
    private readonly EntryWalkPlan _entryWalk;

    public Searcher(Segment segment)
    {
        _work = new Workspace(segment);
        _exact = new ExactPlan(_work);
        _scan = new ScanPlan(_work);
        _later = new LaterSegmentPlan(_work, _scan);
        _walk = new WalkPlan(_work, _scan);
        _entryWalk = new EntryWalkPlan(_work, _scan);
    }

    /// <summary>Returns the nearest matches in order. They stay valid until the next search.</summary>
    public ReadOnlySpan<Neighbour> Search(
        ReadOnlySpan<float> query,
        int k,
        BoundFilter filter,
        SearchOptions options,
        CancellationToken cancellation,
        out SearchStats stats,
        double? bound = null)
    {
        // Few rows may lie within a maximum distance, so the search is for more only while it keeps finding them.
        int full = Math.Max(k, Calibration.Ks[0]);
        var task = new SearchTask(full, filter, options, cancellation) { Bound = bound };
        if (task.MaxDistance is not null && task.StopsByEvidence
            && options is { Plan: not SearchPlan.Exact, Recall: < 1 })
        {
            task = task with { K = Calibration.Ks[0] };
        }

        stats = Run(query, task);
        while (task.K < full && _work.Nodes.Nearest.Radius <= task.MaxDistance)
        {
            task = task with { K = (int)Math.Min(full, (long)task.K * Tuned.WideningWithin) };
            stats = Run(query, task).WithWorkOf(stats);
        }

        Span<Neighbour> found = _found.Take(_work.Nodes.Nearest.Count);
        _work.Nodes.Nearest.Drain(found);
        return found[..Math.Min(k, found.Length)];
    }

    public void Dispose() => _work.Dispose();

    private SearchStats Run(ReadOnlySpan<float> query, in SearchTask task)
    {
        _work.Begin(query, task);
        PlanFacts facts = GatherFacts(task);
        QueryPlan plan = Planner.Plan(facts);
        plan = Run(plan, query, task with { Budget = plan.Budget }, facts);
        return _work.Counters(task.Filter) with
        {
            Plan = plan.Plan,
            Reason = plan.Reason,
            Residence = facts.Residence,
            ScanCost = plan.Costs.Scan / 1000,
            GraphCost = plan.Costs.Walk / 1000,
        };
    }

    private PlanFacts GatherFacts(in SearchTask task)
    {
        var facts = PlanFacts.Of(_work.Segment, task);
        if (!Planner.ShouldList(facts))
        {
            return facts;
        }

        _work.Matches.List(task);
        return facts with { Matches = _work.Matches.Listed.Length };
    }

    /// <summary>Returns the plan that gave the answer.</summary>
    private QueryPlan Run(QueryPlan plan, ReadOnlySpan<float> query, in SearchTask task, in PlanFacts facts)
    {
        if (plan.Plan == SearchPlan.Exact)
        {
            _exact.Run(task);
            return plan;
        }

        _work.Place(query);
        if (plan.Plan == SearchPlan.Scan && facts.IsBounded)
        {
            _later.Run(task, facts);
        }
        else if (plan.Plan == SearchPlan.Scan)
        {
            _scan.Run(task);
        }
        else if (task.Options.Seeds != 0)
        {
            _walk.Run(task, plan.Walk);
        }
        else if (!_entryWalk.TryRun(task))
        {
            plan = plan with { Plan = SearchPlan.Scan, Reason = "the walk ended short of k hits" };
        }

        _scan.Settle(task);
        _work.ReadStrays(task.Filter);
        return plan;
    }
}
