using Microsoft.Extensions.VectorData;

namespace Jag.VectorData.Mapping;

/// <summary>One of the abstraction's distance functions, in terms of a metric's distance.</summary>
internal sealed record Scoring(Metric Metric, bool HigherIsNearer, Func<double, double> Score)
{
    /// <summary>Without a named function, the metric of the index decides.</summary>
    public static Scoring For(string? function, Metric metric) => (function, metric) switch
    {
        (DistanceFunction.CosineSimilarity, _) or (null, Metric.Cosine) => new(Metric.Cosine, true, d => 1 - d),
        (DistanceFunction.CosineDistance, _) => new(Metric.Cosine, false, d => d),
        (DistanceFunction.DotProductSimilarity, _) or (null, Metric.Dot) => new(Metric.Dot, true, d => -d),
        (DistanceFunction.NegativeDotProductSimilarity, _) => new(Metric.Dot, false, d => d),
        (DistanceFunction.EuclideanSquaredDistance, _) or (null, _) => new(Metric.L2, false, d => d),
        (DistanceFunction.EuclideanDistance, _) => new(Metric.L2, false, Math.Sqrt),
        _ => throw new NotSupportedException(
            $"Jag measures cosine, dot product and Euclidean distance, not {function}."),
    };

    public bool Passes(double score, double? threshold) =>
        threshold is null || (HigherIsNearer ? score >= threshold : score <= threshold);
}
