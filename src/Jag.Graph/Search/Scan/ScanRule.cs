using Jag.Segments;
using Jag.Vectors;

namespace Jag.Search.Scan;

/// <summary>
/// The order in which a scan takes cells, and the evidence on which it stops. It visits a cell while
/// <c>work × (key / radius)ⁿ</c> is within its budget, where the work is the rows passed so far and the radius is that
/// of the k best matches found. So it ends early where cells recede quickly beyond what it has found, and goes on where
/// they do not. The budget grows with how late those matches were found: a scan that still improves goes on.
/// </summary>
internal struct ScanRule(CellTable cells, StopShape shape, double selectivity)
{
    /// <summary>
    /// A wide cell's points are farther off than its centre suggests, though its best ones not by the whole spread.
    /// </summary>
    public const float SpreadShare = 0.35f;

    private readonly float _rowsPerMatch = (float)(1 / Math.Max(selectivity, 1e-10));
    private float _work = 1;
    private float _firstKey;
    private float _radius = float.PositiveInfinity;
    private float _patience = 1;
    private float _perReference;
    private float _perBudget;

    /// <summary>Cells are taken in ascending order of these.</summary>
    public static float Key(float squaredDistance, float spread) => squaredDistance + (SpreadShare * spread);

    /// <summary>
    /// Notes a visited cell. Only rows with their share of matches count as work, so a filter whose matches lie away
    /// from the query does not use up its budget on the way there. Nor do cells of outliers count, whose keys
    /// cannot tell which of them is nearest.
    /// </summary>
    public void Pass(int cell, float key, int matches)
    {
        if (cells.Spreads[cell] < CellTable.MaxSpread)
        {
            _work += float.MinNative(cells.Size(cell), matches * _rowsPerMatch);
        }

        if (_firstKey == 0 && matches > 0)
        {
            _firstKey = key + 1;
            Rescale();
        }
    }

    /// <summary>Notes the radius of the best matches, and how late they were found, from 0 to 1.</summary>
    public void Observe(float radius, float lateness)
    {
        (_radius, _patience) = (radius, float.Exp2(shape.LatenessWeight * lateness));
        Rescale();
    }

    /// <summary>How far a cell lies beyond what has been found, as a ratio.</summary>
    public readonly float Clearance(float key) => (key + 1) * _perReference;

    /// <summary>The least budget with which the next cell is visited.</summary>
    public readonly float BudgetFor(float key)
    {
        float power = Clearance(key);
        for (int i = 0; i < shape.Squarings; i++)
        {
            power *= power;
        }

        return _work * power * _perBudget;
    }

    private void Rescale()
    {
        float reference = float.MaxNative(_radius + 1, _firstKey);

        // From far outside the data all cells look alike, and their order says less.
        float remoteness = float.ClampNative(reference / (2 * cells.TypicalSpread), 1, 4);
        (_perReference, _perBudget) = (1 / reference, 1 / (remoteness * _patience));
    }
}
