using Jag.Search;
using Jag.Vectors;

namespace Jag.Build.Tuning;

/// <summary>
/// Calibrates the scan without running it. A scan misses a true neighbour if the reach leaves out its cell or the
/// margin passes over its code, and the least reach and margin that would find each one can be worked out directly.
/// </summary>
internal sealed class ScanCalibrator(IndexParts index, Probe[] probes, BuildRun run)
{
    /// <summary>The part of the allowed loss that goes to unvisited cells. The rest is cheaper to avoid.</summary>
    private const double CellLossShare = 0.8;

    private const float MinMargin = 0.25f;
    private const int ProbesForCost = 32;

    private readonly CellTable _cells = index.Codes.Cells;

    public void Fill(Calibration calibration)
    {
        int pairs = calibration.Levels * Calibration.Ks.Length;
        List<float>[] reaches = [.. Enumerable.Range(0, pairs).Select(_ => new List<float>())];
        List<float>[] margins = [.. Enumerable.Range(0, pairs).Select(_ => new List<float>())];
        var estimator = new Estimator(index.Codes);
        var views = new List<(Probe Probe, DistanceScale Scale, float[] Distances)>();
        float[] point = new float[index.Space.Length];
        foreach (Probe probe in probes)
        {
            run.Cancellation.ThrowIfCancellationRequested();
            DistanceScale scale = index.Space.MapQuery(probe.Query, point);
            estimator.Set(point);
            estimator.Cells.MeasureAll();
            for (int pair = 0; pair < pairs; pair++)
            {
                (int level, int kClass) = Math.DivRem(pair, Calibration.Ks.Length);
                Observe(probe.Nearest(level, Calibration.Ks[kClass]), scale, estimator, reaches[pair], margins[pair]);
            }

            if (views.Count < ProbesForCost)
            {
                views.Add((probe, scale, estimator.Cells.Roots.ToArray()));
            }
        }

        run.ForEach(new int[run.Threads], pairs, (_, pair) =>
        {
            (int level, int kClass) = Math.DivRem(pair, Calibration.Ks.Length);
            reaches[pair].Sort();
            margins[pair].Sort();
            float[] reach = [.. Enumerable.Range(0, Calibration.Recalls.Length).Select(r =>
                Covering(reaches[pair], CellLossShare * Calibrator.AllowedLoss(r), Budget.Generous.Reach))];
            double[] shares = CellShares(views, level, Calibration.Ks[kClass], reach);
            for (int r = 0; r < reach.Length; r++)
            {
                float margin = Covering(margins[pair], (1 - CellLossShare) * Calibrator.AllowedLoss(r), Budget.Generous.Margin);
                calibration[level, kClass, r] = Budget.ForScan(reach[r], Math.Max(MinMargin, margin), (float)shares[r]);
            }
        });
        InheritWhereUnmeasured(calibration, reaches);
    }

    /// <summary>The value that all but a share of the samples are within.</summary>
    private static float Covering(List<float> sorted, double loss, float most) =>
        sorted.Count == 0 ? most : Math.Clamp(sorted[sorted.Count - 1 - (int)(loss * sorted.Count)], -most, most);

    /// <summary>
    /// Where fewer than k rows pass there is nothing to measure, but searches between this level and a wider one
    /// still take part of their budget from it.
    /// </summary>
    private static void InheritWhereUnmeasured(Calibration calibration, List<float>[] samples)
    {
        for (int pair = Calibration.Ks.Length; pair < samples.Length; pair++)
        {
            (int level, int kClass) = Math.DivRem(pair, Calibration.Ks.Length);
            for (int r = 0; r < Calibration.Recalls.Length && samples[pair].Count == 0; r++)
            {
                calibration[level, kClass, r] = calibration[level - 1, kClass, r] with { CellShare = 1 };
            }
        }
    }

    private void Observe(
        ReadOnlySpan<Neighbour> truth, DistanceScale scale, Estimator estimator, List<float> reaches, List<float> margins)
    {
        Span<int> nodes = stackalloc int[truth.Length];
        Span<float> estimates = stackalloc float[truth.Length], errors = stackalloc float[truth.Length];
        for (int i = 0; i < truth.Length; i++)
        {
            nodes[i] = truth[i].Node;
        }

        estimator.EstimateInMeasuredCells(nodes, estimates, errors);
        for (int i = 0; i < truth.Length; i++)
        {
            float radius = scale.ToSpace(truth[^1].Distance);
            int cell = _cells.CellOf(nodes[i]);
            reaches.Add(CellBound.ReachFor(estimator.Cells.Roots[cell], _cells.Spreads[cell], radius));
            margins.Add((estimates[i] - radius) / errors[i]);
        }
    }

    /// <summary>For each reach, ascending, the mean share of all rows that lie in the cells within it.</summary>
    private double[] CellShares(List<(Probe Probe, DistanceScale Scale, float[] Distances)> views, int level, int k, float[] reaches)
    {
        double[] shares = new double[reaches.Length];
        foreach ((Probe probe, DistanceScale scale, float[] distances) in views)
        {
            float radius = probe.Nearest(level, k) is [.., var last] ? scale.ToSpace(last.Distance) : float.MaxValue;
            for (int cell = 0; cell < _cells.Count; cell++)
            {
                float needed = CellBound.ReachFor(distances[cell], _cells.Spreads[cell], radius);
                for (int r = reaches.Length - 1; r >= 0 && needed <= reaches[r]; r--)
                {
                    shares[r] += (double)_cells.Size(cell) / index.Count / views.Count;
                }
            }
        }

        return shares;
    }
}
