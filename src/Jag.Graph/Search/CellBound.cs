using System.Numerics;
using System.Runtime.InteropServices;

namespace Jag.Search;

/// <summary>
/// How near to a query a cell's best point can be hoped to lie. A point at r from a centre at d from the query is at
/// d² + r² - 2dr·cos θ. The <i>reach</i> stands for the 2 cos θ to allow for; the builder calibrates it.
/// </summary>
internal static class CellBound
{
    /// <summary>Near neighbours lie closer to their centre than the cell's average point does.</summary>
    private static readonly float SpreadShare = float.Parse(Environment.GetEnvironmentVariable("BETA") ?? "0.5", System.Globalization.CultureInfo.InvariantCulture);

    public static float Of(float distance, float spread, float reach) =>
        (distance * (distance - (reach * MathF.Sqrt(spread)))) + (SpreadShare * spread);

    public static void Of(ReadOnlySpan<float> distances, ReadOnlySpan<float> spreads, float reach, Span<float> bounds)
    {
        var d = MemoryMarshal.Cast<float, Vector<float>>(distances);
        var s = MemoryMarshal.Cast<float, Vector<float>>(spreads);
        var target = MemoryMarshal.Cast<float, Vector<float>>(bounds);
        for (int i = 0; i < d.Length; i++)
        {
            target[i] = (d[i] * (d[i] - (reach * Vector.SquareRoot(s[i])))) + (SpreadShare * s[i]);
        }

        for (int i = d.Length * Vector<float>.Count; i < distances.Length; i++)
        {
            bounds[i] = Of(distances[i], spreads[i], reach);
        }
    }

    /// <summary>The least reach at which a cell's bound is within a squared radius.</summary>
    public static float ReachFor(float distance, float spread, float radius) =>
        ((distance * distance) + (SpreadShare * spread) - radius) / Math.Max(distance * MathF.Sqrt(spread), 1);
}
