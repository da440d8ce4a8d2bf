namespace Jag.Bench.Measuring;

internal static class Statistics
{
    /// <summary>The middle value, or the higher of the middle two.</summary>
    public static double Median(this IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        return sorted[sorted.Length / 2];
    }

    /// <summary>
    /// A cost where a curve first reaches a recall, interpolated on a logarithmic scale between the points around it;
    /// null if it never does.
    /// </summary>
    public static double? At(this IEnumerable<Point> curve, double recall, Func<Point, double> cost)
    {
        Point? below = null;
        foreach (var point in curve.OrderBy(point => point.Setting))
        {
            if (point.Recall >= recall)
            {
                return below is null
                    ? cost(point)
                    : cost(below)
                        * Math.Pow(cost(point) / cost(below), (recall - below.Recall) / (point.Recall - below.Recall));
            }

            below = point;
        }

        return null;
    }
}
