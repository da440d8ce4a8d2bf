using Jag.Primitives;
using Jag.Search.Planning;
using Jag.Segments;

namespace Jag.Search.Scan;

/// <summary>Scores the matches of the nearest cells by their codes, and then reads the best few.</summary>
internal sealed class ScanPlan(Workspace work)
{
    private readonly Buffer<Neighbour> _earlier = new();

    public void Run(in SearchTask task)
    {
        FillBeam(task, task.Budget with { Margin = task.Budget.Margin + task.Headroom });
        Finish(task);
    }

    /// <summary>
    /// Scans from the start, without any fixed counts. The hits so far stay, as a walk finds some in far cells.
    /// </summary>
    public void RunAfresh(in SearchTask task)
    {
        NearestRows nearest = work.Nodes.Nearest;
        Span<Neighbour> earlier = _earlier.Take(nearest.Count);
        nearest.Drain(earlier);
        nearest.Reset(task.K);
        work.Cells.Rewind();
        Run(task with { Options = task.Options with { Beam = null, Seeds = null } });
        nearest.Merge(earlier);
    }

    /// <summary>Scans again if the exact distances show that the estimates could not order the best rows.</summary>
    public void Settle(in SearchTask task)
    {
        if (!task.StopsByEvidence)
        {
            return;
        }

        // Where hundreds of rows are about equally near, the best estimates are far too good, and their bound too
        // tight.
        float radius = Math.Min(work.Candidates.Radius, work.Candidates.MostRadius(task));
        float bias = (radius - work.Beam.Radius) / work.Beam.TypicalError;
        bool isCrowded = work.Nodes.ExactDistances > Tuned.CrowdedReads(task.K);
        if (work.Candidates.EndedInTies())
        {
            // Wide enough that the lowest rows win.
            RunWider(task, Tuned.TieRecall, Tuned.TieMargin, headroom: 0);
        }
        else if ((bias > Tuned.MostBias || isCrowded) && float.IsFinite(radius))
        {
            double recall = Tuned.RecallAtTheEdge(task.Options.Recall);
            RunWider(task, recall, Tuned.UnlearntMargin(recall), headroom: Math.Max(bias, 0));
        }
    }

    /// <summary>The scan's first step, which also gives a walk its seeds.</summary>
    public void FillBeam(in SearchTask task, in Budget budget, int leastMatches = 0)
    {
        SearchOptions options = task.Options;
        if (options.Beam is int width)
        {
            work.Beam.Reset(Math.Max(width, task.K));
        }
        else
        {
            // Budgets were learnt with k hits, so a caller's maximum distance limits only what is read.
            work.Beam.Reset(task.K, budget.Margin);
        }

        long atLeast = options.Seeds is int seeds
            ? Math.Max(seeds, task.K)
            : Math.Max(leastMatches, (long)Tuned.MatchesPerHit * task.K);
        work.Cells.Run(atLeast, options.Seeds is null ? budget.Reach : null, budget.CellShare);
    }

    /// <summary>
    /// Ends a scan. A budget is an average over the calibration's queries, so the search first scans on if
    /// its own evidence says that it has missed too much, and then reads with a margin that needs no calibration
    /// either.
    /// </summary>
    public void Finish(in SearchTask task)
    {
        // Were each segment to lose what k hits may, their losses would add up.
        int hits = Math.Min(work.Beam.BestCount + 1, task.K);
        double recall = task.Options.Recall;
        bool wentOn = task.StopsByEvidence && work.Cells.RunUntilLeaving(Tuned.MissesLeft(hits, recall));
        work.Candidates.Run(task, Math.Max(task.Budget.Margin, wentOn ? Tuned.UnlearntMargin(recall) : 0));
    }

    /// <summary>Scans afresh with a recall's reach and a margin, or with the task's if those are wider.</summary>
    private void RunWider(in SearchTask task, double recall, float margin, float headroom)
    {
        Budget wider = PlanFacts.Of(work.Segment, task).BudgetFor(recall);
        wider = wider with
        {
            Reach = Math.Max(wider.Reach, task.Budget.Reach),
            Margin = Math.Max(margin, task.Budget.Margin),
        };
        RunAfresh(task with { Budget = wider, Headroom = headroom });
    }
}
