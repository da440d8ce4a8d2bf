using System.Numerics;
using System.Runtime.InteropServices;

namespace Jag.Primitives;

/// <summary>
/// Ordering a few hundred ranks. The comparisons are random, so it avoids branching on them.
/// </summary>
internal static class Selection
{
    private const int MaxCounted = 160;

    /// <summary>Gives the positions of ranks in ascending order. It may blur and reorder the ranks.</summary>
    public static void Order(Span<ulong> ranks, Span<int> order)
    {
        bool ascends = Ascends(ranks);
        if (ascends || ranks.Length > MaxCounted)
        {
            for (int i = 0; i < order.Length; i++)
            {
                order[i] = i;
            }

            if (!ascends)
            {
                ranks.Sort(order);
            }

            return;
        }

        // With its position in its last byte each rank is distinct, and its place is the number of smaller ones.
        int padded = (ranks.Length + Vector<ulong>.Count - 1) & -Vector<ulong>.Count;
        Span<ulong> keys = stackalloc ulong[padded];
        keys.Fill(ulong.MaxValue);
        for (int i = 0; i < ranks.Length; i++)
        {
            keys[i] = (ranks[i] & ~0xFFUL) | (uint)i;
        }

        for (int i = 0; i < ranks.Length; i++)
        {
            var key = new Vector<ulong>(keys[i]);
            Vector<ulong> smaller = default;
            foreach (Vector<ulong> others in MemoryMarshal.Cast<ulong, Vector<ulong>>(keys))
            {
                smaller -= Vector.LessThan(others, key);
            }

            order[(int)Vector.Sum(smaller)] = i;
        }
    }

    private static bool Ascends(ReadOnlySpan<ulong> ranks)
    {
        int i = 1;
        while (i < ranks.Length && ranks[i - 1] <= ranks[i])
        {
            i++;
        }

        return i >= ranks.Length;
    }
}
