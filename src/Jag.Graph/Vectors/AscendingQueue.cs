using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Jag.Vectors;

/// <summary>
/// Hands out the positions of up to 65,536 keys, smallest key first, without sorting those never asked for. It is a
/// tournament of two rounds, each a SIMD minimum. Keys within about 1 part in 8,000 may come in either order.
/// </summary>
internal sealed class AscendingQueue
{
    private const int GroupBits = 6;
    private const int GroupSize = 1 << GroupBits;
    private const int WinnerMask = (1 << 10) - 1;
    private const int Gone = int.MaxValue;

    // Keys as ordered integers, whose lowest bits say where they are: in the group, or which group.
    private readonly int[] _entries;
    private readonly int[] _winners;
    private readonly int[] _winnerPositions;
    private int _groups;

    public AscendingQueue(int capacity)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(capacity, (WinnerMask + 1) * GroupSize);
        _entries = new int[Padded(capacity, GroupSize)];
        _winners = new int[Padded(_entries.Length / GroupSize, Vector<int>.Count)];
        _winnerPositions = new int[_winners.Length];
    }

    /// <summary>Starts again. A position whose key is positive infinity is left out.</summary>
    public void Reset(ReadOnlySpan<float> keys)
    {
        _groups = Padded(keys.Length, GroupSize) / GroupSize;
        _winners.AsSpan(_groups..Padded(_groups, Vector<int>.Count)).Fill(Gone);
        Span<float> padded = MemoryMarshal.Cast<int, float>(_entries.AsSpan(0, _groups * GroupSize));
        keys.CopyTo(padded);
        padded[keys.Length..].Fill(float.PositiveInfinity);

        var infinity = new Vector<int>(BitConverter.SingleToInt32Bits(float.PositiveInfinity));
        for (int group = 0; group < _groups; group++)
        {
            Vector<int> positions = Vector<int>.Indices;
            foreach (ref Vector<int> entry in Group(group))
            {
                Vector<int> ordered = entry ^ ((entry >> 31) >>> 1);
                Vector<int> placed = (ordered & new Vector<int>(-GroupSize)) | positions;
                entry = Vector.ConditionalSelect(Vector.Equals(entry, infinity), new Vector<int>(Gone), placed);
                positions += new Vector<int>(Vector<int>.Count);
            }

            Replay(group);
        }
    }

    /// <summary>Removes the smallest key and returns its position, or -1 when none is left.</summary>
    public int Pop()
    {
        int winner = Least(_winners.AsSpan(0, Padded(_groups, Vector<int>.Count)));
        if (winner == Gone)
        {
            return -1;
        }

        int group = winner & WinnerMask;
        int position = _winnerPositions[group];
        _entries[position] = Gone;
        Replay(group);
        return position;
    }

    private static int Padded(int count, int powerOfTwo) => (count + powerOfTwo - 1) & -powerOfTwo;

    /// <summary>The least of whole vectors of values, of which there are too few for the library's loop.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Least(ReadOnlySpan<int> values)
    {
        var least = new Vector<int>(Gone);
        foreach (Vector<int> next in MemoryMarshal.Cast<int, Vector<int>>(values))
        {
            least = Vector.Min(least, next);
        }

        Vector128<int> four = least.AsVector128();
        for (int lane = 4; lane < Vector<int>.Count; lane += 4)
        {
            four = Vector128.Min(four, Unsafe.Add(ref Unsafe.As<Vector<int>, Vector128<int>>(ref least), lane / 4));
        }

        four = Vector128.Min(four, Vector128.Shuffle(four, Vector128.Create(2, 3, 0, 1)));
        return Math.Min(four[0], four[1]);
    }

    private Span<Vector<int>> Group(int group) =>
        MemoryMarshal.Cast<int, Vector<int>>(_entries.AsSpan(group * GroupSize, GroupSize));

    private void Replay(int group)
    {
        int least = Least(_entries.AsSpan(group * GroupSize, GroupSize));
        _winners[group] = least == Gone ? Gone : (least & ~WinnerMask) | group;
        _winnerPositions[group] = (group * GroupSize) + (least & (GroupSize - 1));
    }
}
