using Jag.Filters;
using Jag.Filters.Binding;
using Jag.Primitives;
using Jag.Search;
using Jag.Search.Planning;
using Jag.Segments;

namespace Jag.Build.Tuning;

/// <summary>
/// Calibrates the graph plan by running it: under random filters, which no bucket helps; for each navigated field under
/// that field's own kind of filter; and under filters of two such fields. Each goes from wide filters to narrower ones
/// until the scan is cheaper.
/// </summary>
internal sealed class WalkCalibrator(
    Segment index, Calibration scans, Probe[] probes, Rehearsal[] workers, BuildRun run)
{
    /// <summary>The recall at which a walk must beat the scan.</summary>
    private const float UsualRecall = 0.95f;

    /// <summary>Beyond this recall the probes are too few to promise anything.</summary>
    private const float HighestRecall = 0.99f;

    /// <summary>No walk is tried if even the shortest would cost this share of the scan.</summary>
    private const double Hopeless = 0.75;

    private const int LeastSeedsPerHit = 25;

    /// <summary>Without a filter, this many times fewer seeds are tried too. They may do for a lower recall.</summary>
    private const int FewerSeeds = 4;

    /// <summary>No walk of any use is shorter, without a filter.</summary>
    private const float LeastVisitsPerHit = 2;

    /// <summary>A setting that hands over more of the ordinary queries than this is a scan with a detour.</summary>
    private const float MostScannedShare = 0.25f;

    /// <summary>A query that makes a walk long takes this many times the scan of an ordinary one.</summary>
    private const int HardScans = 4;

    /// <summary>A field's values may give nearly the same filters for one share as for the last.</summary>
    private const float LeastNarrowing = 1.25f;

    /// <summary>Each of the <see cref="Slacks"/> makes a walk about this many times as long as the last.</summary>
    private const float VisitsPerStep = 1.25f;

    private const int SampledRows = 1024;

    /// <summary>A drawn filter must pass its share of the rows within this factor.</summary>
    private const double ShareTolerance = 1.5;

    private const int DrawsPerFilter = 6;

    /// <summary>The seeds are a share of the matches that the scan would score, up to so many for each hit.</summary>
    private static readonly (double Share, int MostPerHit) UnfilteredSeeds = (1.0 / 8, 150);

    /// <summary>Under a filter a visit meets few matches, so seeds are the cheaper way to them.</summary>
    private static readonly (double Share, int MostPerHit) FilteredSeeds = (1.0 / 3, 450);

    private static readonly double[] RandomShares = [1, 1.0 / 4, 1.0 / 8, 1.0 / 16];
    private static readonly double[] FieldShares = [1.0 / 4, 1.0 / 10, 1.0 / 18, 1.0 / 48, 1.0 / 128];
    private static readonly float[] Slacks = [1.5f, 2.25f, 2.75f, 3.25f, 3.75f, 4.5f, 5.25f, 6, 7];

    private readonly List<WalkBudget> _walks = [];
    private readonly Allowance _allowance = new(index.Space.Format.Dimensions);

    /// <param name="known">Questions under random filters that have been answered already.</param>
    public WalkTable Run(Dictionary<(double Selectivity, int K), Question[]> known)
    {
        Schema schema = index.Header.Schema;
        int[] fields = [.. index.Header.NavigatedFields.Select(name => FilterFields.Standing(schema, name)).Distinct()];
        int[] kinds = fields.Length > 1 ? [.. fields, FilterFields.SeveralNavigated] : fields;
        run.Report(Calibrator.Stage, 0, kinds.Length + 1);
        foreach (int k in Calibration.Ks[..2])
        {
            // More hits take longer walks, so only the widest filters are tried.
            Descend(WalkBudget.AnyField, k == Calibration.Ks[0] ? RandomShares : RandomShares[..2], k, share =>
                known.GetValueOrDefault((share, k)) ?? Ask(k, Always(Probes.RandomFilter(index, share))));
        }

        FilterSampler? sampler = null;
        foreach ((int done, int kind) in kinds.Index())
        {
            run.Report(Calibrator.Stage, done + 1, kinds.Length + 1);
            sampler ??= new FilterSampler(schema, SampleRows(), run.Options.Seed);
            Descend(kind, FieldShares, Calibration.Ks[0], share => Ask(Calibration.Ks[0], () => Draw(share, () =>
                kind == FilterFields.SeveralNavigated ? sampler.DrawPair(fields, share) : sampler.Draw(kind, share))));
        }

        run.Report(Calibrator.Stage, kinds.Length + 1, kinds.Length + 1);
        return new WalkTable([.. _walks]);

        static Func<BoundFilter?> Always(BoundFilter filter) => () => filter;
    }

    private void Descend(int field, double[] shares, int k, Func<double, Question[]> questionsFor)
    {
        foreach (double share in shares)
        {
            // A walk under a filter is longer, and it meets matches about as often as their share says.
            var least = new WalkBudget(field, (float)share, k)
            {
                Visits = LeastVisitsPerHit * k / MathF.Sqrt((float)share),
                ScoredShare = (float)share / 2,
                SeedShare = (float)UnfilteredSeeds.Share * scans.Find(share, k, UsualRecall).CellShare,
            };
            if (CostRatio(least with { Recall = UsualRecall }) > Hopeless)
            {
                return;
            }

            // A field may have no filter of this width, and yet a narrower one.
            Question[] questions = questionsFor(share);
            if (questions.Length > 0 && !Measure(field, k, questions))
            {
                return;
            }
        }
    }

    /// <summary>Adds the curve of one kind of filter, and returns whether a walk beat the scan.</summary>
    private bool Measure(int field, int k, Question[] questions)
    {
        long[] matches = [.. questions.Select(question => question.Filter.EstimatedMatches).Order()];
        float selectivity = (float)matches[matches.Length / 2] / index.Count;
        if (_walks is [.., var last] && (last.Field, last.K) == (field, k)
            && last.Selectivity < LeastNarrowing * selectivity)
        {
            return true;
        }

        bool isFiltered = selectivity * LeastNarrowing <= 1;
        (double seedShare, int mostSeeds) = isFiltered ? FilteredSeeds : UnfilteredSeeds;
        double scored = scans.Find(selectivity, k, UsualRecall).CellShare * selectivity * index.Count;
        var kind = new WalkBudget(field, selectivity, k)
        {
            Seeds = (int)Math.Clamp(seedShare * scored, LeastSeedsPerHit * k, mostSeeds * k),
            LeastClearance = WalkBudget.LeastWalkable,
        };
        kind = kind with { MostVisits = MostVisits(kind) };
        WalkBudget lean = kind with { Seeds = Math.Max(kind.Seeds / FewerSeeds, LeastSeedsPerHit * k) };
        WalkBudget[] curve = Curve(isFiltered || lean == kind ? [kind] : [kind, lean], questions);
        bool wins = curve.Any(walk => walk.Recall == UsualRecall && CostRatio(walk) < 1);

        // The walk without a filter is kept whatever it costs, for those who ask for the graph.
        _walks.AddRange(wins || !isFiltered ? curve : []);
        return wins;
    }

    /// <summary>The cheapest setting for each recall, from some walks that differ only in their seeds.</summary>
    private WalkBudget[] Curve(WalkBudget[] walks, Question[] questions)
    {
        WalkTrial[] trials = [.. walks.SelectMany(walk => TrySlacks(walk, questions))];
        return
        [
            .. Calibration.Recalls.ToArray().Select(recall => (float)recall).Where(recall => recall <= HighestRecall)
                .Select(Cheapest).TakeWhile(setting => setting.ScannedShare <= MostScannedShare),
        ];

        WalkBudget Cheapest(float recall) =>
            trials.Select(trial => trial.SettingFor(recall, _allowance)).MinBy(setting => CostRatio(setting));
    }

    /// <summary>More slack makes every walk longer, and lets more of them be trusted.</summary>
    private IEnumerable<WalkTrial> TrySlacks(WalkBudget walk, Question[] questions)
    {
        Budget budget = scans.Find(walk.Selectivity, walk.K, HighestRecall);
        double leastCost = 1;
        var outcomes = new (ProbeKind, WalkOutcome Last)[questions.Length];
        foreach (float slack in Slacks)
        {
            WalkBudget tried = walk with { Slack = slack };
            int[] open = [.. Enumerable.Range(0, questions.Length).Where(i => slack == Slacks[0] || IsOpen(i))];
            run.ForEach(workers, open.Length, (worker, i) =>
                outcomes[open[i]] = (questions[open[i]].Probe.Kind, worker.Walk(questions[open[i]], budget, tried)));
            var trial = new WalkTrial(tried, outcomes, index.Count, index.Header.Degree);
            yield return trial;

            // The next slack takes more visits, which is in vain if they alone cost more than the best.
            WalkBudget highest = trial.SettingFor(HighestRecall, _allowance);
            leastCost = Math.Min(leastCost, CostRatio(highest));
            if (CostRatio(highest with { ScannedShare = 0, Visits = VisitsPerStep * highest.Visits }) > leastCost)
            {
                yield break;
            }
        }

        // With more slack a walk that found all misses nothing either, since a scan that takes over keeps its hits; and
        // one that gave up does so again. Those run again only if their cost is wanted.
        bool IsOpen(int i) => questions[i].Probe is { Kind: ProbeKind.Row, IsSpare: false }
            || (outcomes[i].Last.Missed > 0 && outcomes[i].Last.Visits < walk.MostVisits);
    }

    /// <summary>A walk gives up no sooner than it has cost as much as the scan for a hard query.</summary>
    private int MostVisits(in WalkBudget walk)
    {
        const int Visits = 1000;
        WalkBudget endless = walk with { Recall = UsualRecall, Visits = Visits, ScoredShare = walk.Selectivity / 2 };
        return (int)Math.Clamp(HardScans * Visits / CostRatio(endless), walk.MostVisits, int.MaxValue);
    }

    /// <summary>A walk's cost over that of the scan that reaches its recall, with the pages in memory.</summary>
    private double CostRatio(in WalkBudget walk)
    {
        var task = new SearchTask(
            walk.K, index.Bind(null, run.Cancellation), new() { Residence = PageResidence.Memory }, run.Cancellation);
        PlanFacts facts = PlanFacts.Of(index, task) with
        {
            Calibration = scans,
            Matches = (long)(walk.Selectivity * index.Count),
            MatchingCostPerRow = walk.Selectivity < 1 ? Costs.ScanKey + Costs.ScanOutput : 0,
        };
        Budget budget = facts.BudgetFor(walk.Recall);
        return PlanCosts.Walk(facts, budget, walk) / PlanCosts.Scan(facts, budget);
    }

    /// <summary>
    /// Rows and blends, each under a filter of its own; none if most of the filters could not be made.
    /// </summary>
    private Question[] Ask(int k, Func<BoundFilter?> nextFilter)
    {
        Probe[] asked =
            Array.FindAll(probes, probe => probe.LargestK >= k && probe.Kind is (ProbeKind.Row or ProbeKind.Blend));
        BoundFilter?[] filters = Array.ConvertAll(asked, _ => nextFilter());
        if (filters.Count(filter => filter is null) > filters.Length / 4)
        {
            return [];
        }

        var questions = new Question?[asked.Length];
        run.ForEach(workers, asked.Length, (worker, i) =>
            questions[i] = filters[i] is { } filter ? worker.Ask(asked[i], filter, k) : null);
        return [.. questions.OfType<Question>()];
    }

    private BoundFilter? Draw(double share, Func<Filter?> draw) =>
        Enumerable.Range(0, DrawsPerFilter)
            .Select(_ => index.Bind(draw() ?? Filter.None, run.Cancellation))
            .FirstOrDefault(
                filter => filter.EstimatedMatches / (share * index.Count) is > 1 / ShareTolerance and < ShareTolerance);

    private FieldValue[][] SampleRows() => Array.ConvertAll(
        new SplitMix((uint)run.Options.Seed + 4UL).Sample(index.Count, SampledRows),
        row => index.Attributes.ReadRecord(index.Attributes.NodeOfRow(row), row));
}
