using System.Buffers;
using System.Runtime.CompilerServices;

namespace Jag.Storage;

/// <summary>Unsigned LEB128: seven bits a byte, lowest first, with the top bit set on all but the last byte.</summary>
internal static class Varint
{
    public const int MaxBytes = 10;

    /// <summary>Returns how many bytes it wrote.</summary>
    public static int Write(Span<byte> target, ulong value)
    {
        var length = 0;
        for (; value >= 0x80; value >>= 7)
        {
            target[length++] = (byte)(value | 0x80);
        }

        target[length] = (byte)value;
        return length + 1;
    }

    public static void WriteVarint(this ArrayBufferWriter<byte> target, ulong value) =>
        target.Advance(Write(target.GetSpan(MaxBytes), value));

    /// <summary>Writes the length, then the bytes.</summary>
    public static void WriteWithLength(this ArrayBufferWriter<byte> target, ReadOnlySpan<byte> bytes)
    {
        target.WriteVarint((ulong)bytes.Length);
        target.Write(bytes);
    }

    /// <summary>Takes a number off the front of <paramref name="source"/>, if it starts with a whole one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryRead(scoped ref ReadOnlySpan<byte> source, out ulong value)
    {
        value = 0;
        for (var i = 0; i < MaxBytes && i < source.Length; i++)
        {
            value |= (ulong)(source[i] & 0x7F) << (7 * i);
            if (source[i] < 0x80)
            {
                source = source[(i + 1)..];
                return true;
            }
        }

        return false;
    }

    /// <summary>Takes a length and that many bytes off the front of <paramref name="source"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryReadWithLength(scoped ref ReadOnlySpan<byte> source, out ReadOnlySpan<byte> bytes)
    {
        if (!TryRead(ref source, out var length) || length > (ulong)source.Length)
        {
            bytes = default;
            return false;
        }

        bytes = source[..(int)length];
        source = source[(int)length..];
        return true;
    }
}
