using System.Globalization;

namespace Jag.Bench.Paper;

/// <summary>How to build one index of an experiment. As in the paper, an index has edges for one attribute.</summary>
/// <param name="Attribute">The attribute's name; several Boolean fields are one attribute.</param>
/// <param name="Edges">The kind of graph, in words.</param>
/// <param name="Options">The index holds just the fields that these navigate.</param>
internal sealed record Recipe(string Attribute, string Edges, BuildOptions Options)
{
    private const int Degree = 96;
    private const int VectorOnlyDegree = 64;

    /// <summary>A Vamana graph, for the baselines.</summary>
    public static Recipe VectorOnly { get; } =
        new("none", "vector only", new BuildOptions { Navigate = [], Degree = VectorOnlyDegree });

    public string FileName => string.Concat($"{Attribute} {Edges}".Replace(' ', '-').Where(c => c is not (',' or '%')));

    /// <summary>The paper's merged thresholds.</summary>
    public static Recipe Merged(params string[] fields) => Thresholds(fields, 1, 0.01, 0);

    /// <summary>Labels are equal or not, so no threshold lies between these two.</summary>
    public static Recipe Label(string field) => Thresholds([field], 1, 0);

    public static Recipe Thresholds(string[] fields, params double[] quantiles) => new(
        NameOf(fields),
        $"thresholds {string.Join(", ", quantiles.Select(quantile => $"{(decimal)quantile * 100:0.###}%"))}",
        new BuildOptions { Navigate = fields, Degree = Degree, Thresholds = quantiles });

    public static Recipe Weights(string field, params double[] weights) => new(
        field,
        $"weights {string.Join(", ", weights.Select(weight => weight.ToString(CultureInfo.InvariantCulture) + "h"))}",
        new BuildOptions { Navigate = [field], Degree = Degree, Variant = GraphVariant.Weight, Weights = weights });

    /// <summary>The same graph, with candidates found by the paper's Insert.</summary>
    public Recipe ByInsertion() =>
        this with { Edges = $"{Edges} by insertion", Options = Options with { Method = BuildMethod.Insertion } };

    private static string NameOf(string[] fields) => fields is [var only] ? only : $"{fields[0]} to {fields[^1]}";
}
