using Jag.Bench.Data;

namespace Jag.Bench.Measuring;

/// <summary>Raises an engine's setting until its recall is high enough, or it is too slow to go on.</summary>
/// <param name="Budget">For each setting.</param>
/// <param name="EnoughRecall">The recall at which to stop.</param>
/// <param name="LeastQps">The speed below which to stop.</param>
internal sealed record Sweep(Budget Budget, double EnoughRecall, double LeastQps)
{
    /// <summary>Whether to stop too when a high recall no longer rises, as under a coarse quantisation.</summary>
    public bool StopsOnPlateau { get; init; }

    /// <summary>Measures every <paramref name="stride"/>-th setting, and the last.</summary>
    public List<Point> Climb(Engine engine, Band band, int stride = 1)
    {
        var points = new List<Point>();
        var last = engine.Settings.Count - 1;
        foreach (var setting in engine.Settings.Where((_, step) => step % stride == 0 || step == last))
        {
            var point = Point.Measure(engine, band, setting, Budget);
            points.Add(point);
            if (point.Recall >= EnoughRecall || point.Qps < LeastQps || (StopsOnPlateau && IsPlateau(points)))
            {
                break;
            }
        }

        return points;
    }

    /// <summary>Bisects between the points of a climb for the cheapest setting that reaches a recall.</summary>
    public Point? Cheapest(Engine engine, Band band, IReadOnlyList<Point> climb, double recall)
    {
        if (climb.FirstOrDefault(point => point.Recall >= recall) is not { } best)
        {
            return null;
        }

        var failed = climb.LastOrDefault(point => point.Setting < best.Setting)?.Setting ?? double.MinValue;
        while (engine.Settings.Where(setting => setting > failed && setting < best.Setting).ToArray() is [_, ..] open)
        {
            var point = Point.Measure(engine, band, open[open.Length / 2], Budget);
            if (point.Recall >= recall)
            {
                best = point;
            }
            else
            {
                failed = point.Setting;
            }
        }

        return best;
    }

    private static bool IsPlateau(List<Point> points) =>
        points is [.., { Recall: > 0.9 } earlier, _, var last] && last.Recall - earlier.Recall < 0.01;
}
