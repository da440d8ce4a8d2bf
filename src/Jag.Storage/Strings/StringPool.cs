using System.Buffers.Binary;
using System.IO.Hashing;

namespace Jag.Storage;

/// <summary>Numbers distinct UTF-8 strings in order of arrival, outside private memory. Not thread-safe.</summary>
internal sealed class StringPool : IDisposable
{
    /// <summary>How much of a string one sort key holds. The key's last byte is the length.</summary>
    private const int KeyBytes = 7;

    /// <summary>Random, so that no input can be made to collide. The numbers do not depend on it.</summary>
    private readonly long _seed = Random.Shared.NextInt64();

    private readonly string _folder;
    private readonly ScratchArray<byte> _bytes;

    /// <summary>Where each string starts, and then where the last ends.</summary>
    private readonly ScratchArray<long> _starts;

    /// <summary>A hash table with linear probing, at most three quarters full.</summary>
    private ScratchArray<Slot> _slots;

    public StringPool(string folder)
    {
        _folder = folder;
        try
        {
            _bytes = ScratchArray<byte>.Create(folder, 0);
            _starts = ScratchArray<long>.Create(folder, 1);
            _slots = ScratchArray<Slot>.Create(folder, 256);
        }
        catch
        {
            _bytes?.Dispose();
            _starts?.Dispose();
            throw;
        }
    }

    public int Count => (int)(_starts.Length - 1);

    /// <summary>A string, valid until the next is added.</summary>
    public ReadOnlySpan<byte> this[int number] =>
        _bytes.Slice(_starts[number], (int)(_starts[number + 1L] - _starts[number]));

    public int Intern(ReadOnlySpan<byte> utf8, out bool added)
    {
        if (Count >= _slots.Length / 4 * 3)
        {
            Grow();
        }

        var hash = Hash(utf8);
        ref var slot = ref Probe(utf8, hash);
        added = slot.IsEmpty;
        if (added)
        {
            _bytes.AddRange(utf8);
            _starts.Add(_bytes.Length);
            slot = new Slot(hash, Count);
        }

        return slot.NumberPlusOne - 1;
    }

    /// <summary>A string's number, or -1.</summary>
    public int Find(ReadOnlySpan<byte> utf8) => Probe(utf8, Hash(utf8)).NumberPlusOne - 1;

    /// <summary>Every number, in the byte order of the strings. The caller disposes the result.</summary>
    public ScratchArray<int> SortedNumbers(CancellationToken cancellation)
    {
        using var keys = ScratchArray<ulong>.Create(_folder, Count);
        var numbers = ScratchArray<int>.Create(_folder, Count);
        try
        {
            for (var number = 0; number < Count; number++)
            {
                numbers[number] = number;
            }

            Sort(keys.Span, numbers.Span, cancellation);
            return numbers;
        }
        catch
        {
            numbers.Dispose();
            throw;
        }
    }

    public void Dispose()
    {
        _bytes.Dispose();
        _starts.Dispose();
        _slots.Dispose();
    }

    private uint Hash(ReadOnlySpan<byte> utf8) => (uint)XxHash3.HashToUInt64(utf8, _seed);

    /// <summary>The slot that holds a string, or the empty one where it belongs.</summary>
    private ref Slot Probe(ReadOnlySpan<byte> utf8, uint hash)
    {
        for (long position = hash; ; position++)
        {
            ref var slot = ref _slots[position & (_slots.Length - 1)];
            if (slot.IsEmpty || (slot.Hash == hash && this[slot.NumberPlusOne - 1].SequenceEqual(utf8)))
            {
                return ref slot;
            }
        }
    }

    private void Grow()
    {
        var grown = ScratchArray<Slot>.Create(_folder, _slots.Length * 2);
        var mask = grown.Length - 1;
        for (long i = 0; i < _slots.Length; i++)
        {
            if (_slots[i] is { IsEmpty: false } slot)
            {
                var position = slot.Hash & mask;
                while (!grown[position].IsEmpty)
                {
                    position = (position + 1) & mask;
                }

                grown[position] = slot;
            }
        }

        _slots.Dispose();
        _slots = grown;
    }

    /// <summary>Sorts by the first seven bytes, as numbers, and then each run of ties by the next seven.</summary>
    private void Sort(Span<ulong> keys, Span<int> numbers, CancellationToken cancellation)
    {
        // Each entry is a range that is sorted by its keys at a depth, and whose ties are still to be broken.
        var pending = new Stack<(int Start, int End, int DepthBytes)>();
        SortByKeys(keys, numbers, depthBytes: 0);
        pending.Push((0, keys.Length, 0));
        while (pending.TryPop(out var range))
        {
            cancellation.ThrowIfCancellationRequested();
            var (start, end, depthBytes) = range;
            while (start + 1 < end && keys[start] != keys[start + 1])
            {
                start++;
            }

            if (start + 1 < end)
            {
                var ties = keys[start..end].IndexOfAnyExcept(keys[start]) is >= 0 and var run ? run : end - start;
                SortByKeys(keys.Slice(start, ties), numbers.Slice(start, ties), depthBytes + KeyBytes);
                pending.Push((start + ties, end, depthBytes));
                pending.Push((start, start + ties, depthBytes + KeyBytes));
            }
        }
    }

    private void SortByKeys(Span<ulong> keys, Span<int> numbers, int depthBytes)
    {
        Span<byte> key = stackalloc byte[sizeof(ulong)];
        for (var i = 0; i < numbers.Length; i++)
        {
            var rest = this[numbers[i]][depthBytes..];
            var length = Math.Min(rest.Length, KeyBytes);
            key.Clear();
            rest[..length].CopyTo(key);
            key[KeyBytes] = (byte)length;
            keys[i] = BinaryPrimitives.ReadUInt64BigEndian(key);
        }

        if (keys.Length > 0 && keys.ContainsAnyExcept(keys[0]))
        {
            keys.Sort(numbers);
        }
    }

    private readonly record struct Slot(uint Hash, int NumberPlusOne)
    {
        public bool IsEmpty => NumberPlusOne == 0;
    }
}
