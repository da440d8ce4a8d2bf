using Jag.Bench.Measuring;

namespace Jag.Bench.Peers;

/// <summary>The outcome on one band, warm or cold.</summary>
/// <param name="Best">For each engine, its fastest variant that reaches the recall, or else its most exact.</param>
internal sealed record Contest(IReadOnlyDictionary<string, Point> Best)
{
    public Point Jag => Best[PeerNames.Jag];

    public bool IsCold => Jag.Experiment == ColdRun.Experiment;

    public Point? BestPeer => Best.Values.Where(point => point != Jag && Qualifies(point)).MaxBy(point => point.Qps);

    /// <summary>Jag's speed over the best peer's: 0 if Jag misses the recall, infinite if only the peers do.</summary>
    public double Ratio => !Qualifies(Jag) ? 0 : Jag.Qps / (BestPeer?.Qps ?? 0);

    /// <summary>For a data set without a stated target, the aim is only to lead.</summary>
    public double Target
    {
        get
        {
            var (unfiltered, filtered) = (IsCold ? Targets.Cold : Targets.Warm).GetValueOrDefault(Jag.DataSet, (1, 1));
            return Jag.Band == "unfiltered" ? unfiltered : filtered;
        }
    }

    public static bool Qualifies(Point point) => point.Recall >= WarmRun.TargetRecall;

    public static List<Contest> AllOf(IEnumerable<Point> points) =>
    [
        .. points.Where(point => point.Experiment is WarmRun.Chosen or ColdRun.Experiment)
            .GroupBy(point => (point.DataSet, point.Experiment, point.Band))
            .Select(band => new Contest(band
                .GroupBy(point => PeerNames.WithoutVariant(point.Engine))
                .ToDictionary(variants => variants.Key, BestOf))),
    ];

    private static Point BestOf(IEnumerable<Point> variants) =>
        variants.Where(Qualifies).MaxBy(point => point.Qps) ?? variants.MaxBy(point => point.Recall)!;
}
