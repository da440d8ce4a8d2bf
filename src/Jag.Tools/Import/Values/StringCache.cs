using System.Numerics;
using System.Text;

namespace Jag.Tools.Import.Values;

/// <summary>Makes strings from UTF-8, and hands out the same one again for a short value that repeats.</summary>
internal sealed class StringCache
{
    private const int Slots = 1 << 14;
    private const int MaxCachedBytes = 48;

    private readonly string?[] _slots = new string?[Slots];

    public string Get(ReadOnlySpan<byte> utf8)
    {
        if (utf8.Length > MaxCachedBytes)
        {
            return Encoding.UTF8.GetString(utf8);
        }

        var hash = 1u;
        foreach (var value in utf8)
        {
            hash = BitOperations.Crc32C(hash, value);
        }

        ref var slot = ref _slots[hash % Slots];
        return slot is not null && Ascii.Equals(utf8, slot) ? slot : slot = Encoding.UTF8.GetString(utf8);
    }
}
