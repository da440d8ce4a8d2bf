using Jag.Primitives;

namespace Jag.Vectors;

/// <summary>
/// Estimates squared distances from one point to nodes, by their codes. Where codes have two stages, the second is read
/// only for the nodes to which the first leaves a chance. Reused from point to point.
/// </summary>
internal sealed class Estimator
{
    /// <summary>
    /// A node passes the first stage within this many of its standard errors, and the caller's margin.
    /// </summary>
    public const float ScreenMargin = 1.7f;

    /// <summary>
    /// The rounding of the point that is put up with, over a cell's typical radius. It widens errors by under a tenth.
    /// </summary>
    private const float RoundingTolerance = 0.15f;

    private readonly CodeTable _codes;
    private readonly StageScorer _first;
    private readonly StageScorer? _second;
    private readonly Estimates _refined = new();
    private readonly Buffer<int> _passed = new();

    public Estimator(CodeTable codes)
    {
        _codes = codes;
        Cells = new CellDistances(codes.Cells);
        _first = new StageScorer(codes.First, Cells);
        _second = codes.Second is { } second ? new StageScorer(second, Cells) : null;
    }

    public CellDistances Cells { get; }

    /// <summary>The latest estimates by the first stage.</summary>
    public Estimates Rough { get; } = new();

    /// <summary>How many nodes were estimated for this point.</summary>
    public long Count { get; private set; }

    public bool HasTwoStages => _second is not null;

    /// <summary>A second stage's standard error over the first's: each further bit halves it.</summary>
    public float Refinement => 1f / _codes.FirstStageWeight;

    public void Set(ReadOnlySpan<float> point)
    {
        Count = 0;
        Cells.Set(point);
        float tolerance = RoundingTolerance * MathF.Sqrt(_codes.Cells.TypicalSpread);
        _first.Set(point, tolerance * Refinement);
        _second?.Set(point, tolerance, _first.ProductError * _codes.FirstStageWeight);
    }

    /// <summary>Readies scattered nodes to be estimated roughly: it measures their cells, if that is needed.</summary>
    public void Prepare(ReadOnlySpan<int> nodes)
    {
        if (!Cells.AreEstimated)
        {
            _first.Prefetch(nodes);
            Cells.MeasureCellsOf(nodes);
        }
    }

    /// <summary>Estimates any nodes by their whole codes. The result is valid until the next call.</summary>
    public Estimates Estimate(ReadOnlySpan<int> nodes)
    {
        Prepare(nodes);
        EstimateRoughly(nodes);
        return Refine(ref nodes, float.PositiveInfinity, margin: 0);
    }

    /// <summary>Estimates nodes whose cells <see cref="Cells"/> has distances for, by the first stage alone.</summary>
    public Estimates EstimateRoughly(ReadOnlySpan<int> nodes)
    {
        Count += nodes.Length;
        Rough.Resize(nodes.Length);
        Rough.Products.AsSpan(0, nodes.Length + Estimates.Padding).Clear();
        _first.Score(nodes, Cells.Rough, Cells.RoughError, Rough);
        return Rough;
    }

    /// <summary>The same for runs of nodes, from blocks of their codes. It gives no errors.</summary>
    public Estimates EstimateRoughly(ReadOnlySpan<NodeRun> runs, CodeBlocks blocks)
    {
        int count = 0;
        foreach (NodeRun run in runs)
        {
            count += run.Count;
        }

        Count += count;
        Rough.Resize(count);
        count = 0;
        foreach (NodeRun run in runs)
        {
            blocks.Score(
                run, _first, Cells.Rough[run.Cell], Rough.Products.AsSpan(count), Rough.Distances.AsSpan(count));
            count += run.Count;
        }

        return Rough;
    }

    /// <summary>Estimates by their whole codes those nodes that may then lie within a margin of a radius.</summary>
    /// <param name="nodes">The nodes that were last estimated roughly. It becomes those that the result is for.</param>
    /// <param name="radius">A squared distance.</param>
    /// <param name="margin">A number of standard errors of a whole code.</param>
    public Estimates Refine(ref ReadOnlySpan<int> nodes, float radius, float margin) =>
        HasTwoStages ? Refine(ref nodes, Screen(radius, margin)) : Rough;

    /// <summary>The positions of those nodes among the rough estimates.</summary>
    public ReadOnlySpan<int> Screen(float radius, float margin) =>
        Rough.Within(radius, ScreenMargin + (margin * Refinement));

    /// <summary>Estimates the nodes at some positions by their whole codes, which must have two stages.</summary>
    public Estimates Refine(ref ReadOnlySpan<int> nodes, scoped ReadOnlySpan<int> positions)
    {
        Span<int> passed = _passed.Take(positions.Length);
        _refined.Resize(passed.Length);
        Span<float> rough = Rough.Products, products = _refined.Products;
        float weight = _codes.FirstStageWeight;
        for (int i = 0; i < positions.Length; i++)
        {
            passed[i] = nodes[positions[i]];
            products[i] = weight * rough[positions[i]];
        }

        products.Slice(passed.Length, Estimates.Padding).Clear();
        if (Cells.AreEstimated)
        {
            _second!.Prefetch(passed);
            Cells.MeasureCellsOf(passed);
        }

        _second!.Score(passed, Cells.Padded, centreError: 0, _refined);
        nodes = passed;
        return _refined;
    }
}
