using Jag.Filters.Binding;
using Jag.Segments;

namespace Jag.Build.Tuning;

/// <summary>
/// Calibrates the scan under random filters. A scan misses a true neighbour if its reach does not take it to the cell,
/// or if its margin passes over the code. One rehearsal shows the least reach and margin that find each neighbour, and
/// a budget is a quantile of those.
/// </summary>
internal sealed class ScanCalibrator(Segment index, Probe[] probes, Rehearsal[] workers, BuildRun run)
{
    /// <summary>Walks are calibrated only at this many of the widest levels.</summary>
    private const int WideLevels = 3;

    /// <summary>
    /// Of each kind, one in so many probes is a pilot, and scores every match. The others go about twice as far as any
    /// pilot's neighbour lay.
    /// </summary>
    private const int ProbesPerPilot = 7, StepsBeyondPilots = 15;

    private const float MinMargin = 0.25f;

    /// <summary>A segment without a graph has few probes. It leaves more to chance by losing only this share.</summary>
    private const double LightLoss = 0.7;

    /// <summary>The questions of the widest levels, by selectivity and k, which serve to calibrate walks too.</summary>
    public Dictionary<(double Selectivity, int K), Question[]> WideQuestions { get; } = [];

    public Calibration Run(int levels)
    {
        var calibration = new Calibration(new Budget[levels * Calibration.BudgetsPerLevel], WalkTable.None);
        for (int level = 0; level < levels; level++)
        {
            run.Report("Answering trial queries", level, levels);
            double selectivity = Math.Pow(4, -level);
            BoundFilter filter = Probes.RandomFilter(index, selectivity);
            for (int kClass = 0; kClass < Calibration.Ks.Length; kClass++)
            {
                ScanOutcome[] outcomes = Rehearse(filter, Calibration.Ks[kClass]);
                Fill(calibration, level, kClass, outcomes);
                if (level < WideLevels)
                {
                    WideQuestions[(selectivity, Calibration.Ks[kClass])] = [.. outcomes.Select(each => each.Question)];
                }
            }
        }

        run.Report("Answering trial queries", levels, levels);
        return calibration;
    }

    /// <summary>The value that all but a share of some sorted samples are within.</summary>
    private static T Covering<T>(T[] sorted, double loss) => sorted[sorted.Length - 1 - (int)(loss * sorted.Length)];

    private ScanOutcome[] Rehearse(BoundFilter filter, int k)
    {
        Probe[] asked = Array.FindAll(probes, probe => k <= Math.Min(probe.LargestK, filter.EstimatedMatches));
        var outcomes = new ScanOutcome?[asked.Length];
        ILookup<bool, int> byPilot = Enumerable.Range(0, asked.Length).GroupBy(i => asked[i].Kind)
            .SelectMany(kind => kind.Index()).ToLookup(probe => probe.Index % ProbesPerPilot == 0, probe => probe.Item);
        ScanUpTo(Rehearsal.ReachSteps, [.. byPilot[true]]);
        int farthest = outcomes.Max(outcome => outcome?.Steps.Max()) ?? Rehearsal.ReachSteps;
        ScanUpTo(farthest + StepsBeyondPilots, [.. byPilot[false]]);
        return [.. outcomes.OfType<ScanOutcome>()];

        void ScanUpTo(int lastStep, int[] which) => run.ForEach(workers, which.Length, (worker, i) =>
            outcomes[which[i]] = worker.Scan(asked[which[i]], filter, k, lastStep));
    }

    private void Fill(Calibration calibration, int level, int kClass, ScanOutcome[] outcomes)
    {
        ScanOutcome[] usual = Array.FindAll(outcomes, outcome => outcome.Question.Probe.Kind == ProbeKind.Row);
        var allowance = new Allowance(index.Space.Format.Dimensions);
        float[] margins = [.. outcomes.SelectMany(outcome => outcome.Margins).Order()];
        (ProbeKind Kind, int[] Steps)[] kinds =
        [
            .. outcomes.GroupBy(outcome => outcome.Question.Probe.Kind)
                .Select(kind => (kind.Key, kind.SelectMany(outcome => outcome.Steps).Order().ToArray())),
        ];
        for (int r = 0; r < Calibration.Recalls.Length; r++)
        {
            if (usual.Length == 0)
            {
                // Fewer than k rows pass, but searches between this level and a wider one still draw on it.
                Budget wider = calibration[level - 1, kClass, r];
                calibration[level, kClass, r] = new Budget(wider.Reach + 2, wider.Margin, 1);
                continue;
            }

            double loss = (1 - Calibration.Recalls[r]) * (index.Header.HasGraph ? 1 : LightLoss);
            int step = kinds.Max(kind => Covering(kind.Steps, allowance.ForScan(kind.Kind) * loss));
            calibration[level, kClass, r] = new Budget(
                Rehearsal.ReachAt(step),
                Math.Clamp(Covering(margins, Allowance.ForMargin * loss), MinMargin, Budget.Generous.Margin),
                (float)usual.Average(outcome => outcome.Rows[step]) / index.Count);
        }
    }
}
