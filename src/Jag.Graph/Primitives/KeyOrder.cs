using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Jag.Primitives;

/// <summary>
/// Hands out the positions of keys from the smallest up, a batch at a time, without sorting those never asked for. No
/// key may be negative, so their bits are in the same order as they are. An infinite key is never handed out.
/// </summary>
internal sealed class KeyOrder
{
    /// <summary>The keys are padded to a multiple of this, the bits of a mask.</summary>
    private const int Padding = 64;

    /// <summary>Adding this to a key's bits makes it larger by about a tenth.</summary>
    private const int FirstStep = 1 << 20;

    /// <summary>With this many groups for each key that is wanted, few of those keys share a group.</summary>
    private const int GroupsPerKey = 6;

    private const int GreatestFinite = 0x7F7FFFFF;

    private readonly Buffer<float> _keys = new();
    private readonly Buffer<int> _minima = new();
    private readonly Buffer<int> _positions = new();
    private readonly Buffer<int> _buckets = new();
    private readonly Buffer<Keyed> _sorted = new();
    private int _padded;

    /// <summary>A caller may change a key that has not been taken.</summary>
    public Span<float> Keys => _keys.Take(_padded);

    private ReadOnlySpan<int> Bits => MemoryMarshal.Cast<float, int>(Keys);

    /// <summary>Makes estimates fit to be keys. A negative float is negative as an integer too.</summary>
    public static void RaiseToZero(ReadOnlySpan<float> values, Span<float> keys) =>
        TensorPrimitives.Max(MemoryMarshal.Cast<float, int>(values), 0, MemoryMarshal.Cast<float, int>(keys));

    /// <summary>Starts again, and returns the keys for the caller to fill.</summary>
    public Span<float> Reset(int count)
    {
        _padded = (count + Padding) & -Padding;
        Keys[count..].Fill(float.PositiveInfinity);
        return Keys[..count];
    }

    /// <summary>
    /// Takes out at least so many of the smallest keys, if there are as many, and returns them in order.
    /// </summary>
    public ReadOnlySpan<Keyed> Take(int count) => TakeWithin(Smallest(count, out float limit), limit);

    /// <summary>
    /// The ascending positions of the smallest keys: so many, or somewhat more, or all that are left.
    /// </summary>
    /// <param name="count">The number wanted.</param>
    /// <param name="limit">These keys are within it, and all others beyond.</param>
    public ReadOnlySpan<int> Smallest(int count, out float limit)
    {
        ReadOnlySpan<int> minima = MinimaOfGroups(count);
        int bits = LimitFor(minima, count);
        ReadOnlySpan<int> positions = PositionsWithin(bits);
        if (positions.Length > count + (count / 2) && minima.Length < _padded)
        {
            // The smallest keys crowd into few groups.
            bits = LimitFor(Bits, count);
            positions = PositionsWithin(bits);
        }

        limit = BitConverter.Int32BitsToSingle(bits);
        return positions;
    }

    /// <summary>Takes out those of some keys that are within a limit. They stay valid until the next call.</summary>
    public ReadOnlySpan<Keyed> TakeWithin(ReadOnlySpan<int> positions, float limit)
    {
        Span<float> keys = Keys;
        Span<Keyed> both = _sorted.Take(2 * positions.Length), taken = both[positions.Length..];
        int count = 0, least = int.MaxValue, most = 0;
        foreach (int position in positions)
        {
            if (keys[position] is var key && key <= limit)
            {
                taken[count++] = new Keyed(position, key);
                keys[position] = float.PositiveInfinity;
                least = Math.Min(least, BitConverter.SingleToInt32Bits(key));
                most = Math.Max(most, BitConverter.SingleToInt32Bits(key));
            }
        }

        if (count > 0)
        {
            Distribute(taken[..count], both[..count], least, most);
            SortNearlySorted(both[..count]);
        }

        return both[..count];
    }

    /// <summary>
    /// Gallops up from the least key until enough are within the limit, and then halves the last step.
    /// </summary>
    private static int LimitFor(ReadOnlySpan<int> keys, int count)
    {
        int most = count + (count / 4);
        if (CountWithin(keys, GreatestFinite) <= most)
        {
            return GreatestFinite;
        }

        int low = Math.Min(TensorPrimitives.Min(keys), GreatestFinite), high = low, within = 0;
        for (long step = FirstStep; within < count; step *= 2)
        {
            low = high;
            high = (int)Math.Min(low + step, GreatestFinite);
            within = CountWithin(keys, high);
        }

        while (within > most && high - low > 1)
        {
            int middle = low + ((high - low) / 2), withinMiddle = CountWithin(keys, middle);
            (low, high, within) = withinMiddle < count ? (middle, high, within) : (low, middle, withinMiddle);
        }

        return high;
    }

    private static int CountWithin(ReadOnlySpan<int> bits, int limit)
    {
        Vector<int> beyond = new(limit + 1), count = default;
        var keys = MemoryMarshal.Cast<int, Vector<int>>(bits);
        for (int i = 0; i + 1 < keys.Length; i += 2)
        {
            count -= Vector.LessThan(keys[i], beyond) + Vector.LessThan(keys[i + 1], beyond);
        }

        return Vector.Sum(count);
    }

    private static void SortNearlySorted(Span<Keyed> items)
    {
        for (int i = 1; i < items.Length; i++)
        {
            Keyed item = items[i];
            int place = i;
            for (; place > 0 && items[place - 1].Key > item.Key; place--)
            {
                items[place] = items[place - 1];
            }

            items[place] = item;
        }
    }

    /// <summary>A counting sort on the leading bits, with a few buckets for each item so that few share one.</summary>
    private void Distribute(ReadOnlySpan<Keyed> items, Span<Keyed> sorted, int least, int most)
    {
        int shift = Math.Max(0, BitOperations.Log2((uint)(most - least)) - BitOperations.Log2((uint)items.Length) - 1);
        Span<int> starts = _buckets.Take(((most - least) >> shift) + 1);
        starts.Clear();
        foreach (Keyed item in items)
        {
            starts[(BitConverter.SingleToInt32Bits(item.Key) - least) >> shift]++;
        }

        int sum = 0;
        foreach (ref int start in starts)
        {
            int size = start;
            start = sum;
            sum += size;
        }

        foreach (Keyed item in items)
        {
            sorted[starts[(BitConverter.SingleToInt32Bits(item.Key) - least) >> shift]++] = item;
        }
    }

    private ReadOnlySpan<int> PositionsWithin(int limit)
    {
        Span<int> positions = _positions.Take(_padded);
        var keys = MemoryMarshal.Cast<int, Vector256<int>>(Bits);
        var beyond = Vector256.Create(limit + 1);
        int found = 0;
        for (int first = 0; first < keys.Length; first += 8)
        {
            ulong within = 0;
            for (int i = 0; i < 8; i++)
            {
                within |= (ulong)Vector256.LessThan(keys[first + i], beyond).ExtractMostSignificantBits() << (8 * i);
            }

            for (; within != 0; within &= within - 1)
            {
                positions[found++] = (8 * first) + BitOperations.TrailingZeroCount(within);
            }
        }

        return positions[..found];
    }

    /// <summary>
    /// The least of each of many groups of keys, or the keys themselves if they are few. A limit that holds so many of
    /// these holds at least as many keys, and is found in far fewer steps.
    /// </summary>
    private ReadOnlySpan<int> MinimaOfGroups(int count)
    {
        ReadOnlySpan<int> bits = Bits;
        long groups = (((long)GroupsPerKey * count) + Padding) & -Padding;
        if (bits.Length < 3 * groups)
        {
            return bits;
        }

        Span<int> minima = _minima.Take((int)groups);
        bits[..minima.Length].CopyTo(minima);
        Span<Vector<int>> least = MemoryMarshal.Cast<int, Vector<int>>(minima);
        for (int first = minima.Length; first < bits.Length; first += minima.Length)
        {
            var keys = MemoryMarshal.Cast<int, Vector<int>>(bits[first..Math.Min(bits.Length, first + minima.Length)]);
            for (int i = 0; i < keys.Length; i++)
            {
                least[i] = Vector.Min(least[i], keys[i]);
            }
        }

        return minima;
    }
}

/// <summary>A key, and its position among those of a <see cref="KeyOrder"/>.</summary>
internal readonly record struct Keyed(int Position, float Key);
