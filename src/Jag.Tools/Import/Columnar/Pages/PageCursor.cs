using System.Buffers.Binary;

namespace Jag.Tools.Import.Columnar.Pages;

/// <summary>The unread bytes of a part of a page.</summary>
internal struct PageCursor(ReadOnlyMemory<byte> bytes)
{
    public ReadOnlyMemory<byte> Rest { get; private set; } = bytes;

    public static long Unzigzag(ulong value) => (long)(value >> 1) ^ -(long)(value & 1);

    /// <summary>One of a row of numbers of up to 64 bits each, which are packed from the lowest bit on.</summary>
    public static ulong Unpack(ReadOnlySpan<byte> packed, long index, int bits)
    {
        var (start, shift) = (index * bits >> 3, (int)(index * bits & 7));
        if (bits <= 56 && start + sizeof(ulong) <= packed.Length)
        {
            return (BinaryPrimitives.ReadUInt64LittleEndian(packed[(int)start..]) >> shift) & ((1ul << bits) - 1);
        }

        UInt128 window = 0;
        for (var i = 0; 8 * i < shift + bits; i++)
        {
            window |= (UInt128)(start + i < packed.Length ? packed[(int)start + i] : throw TooShort()) << (8 * i);
        }

        return (ulong)((window >> shift) & ((UInt128.One << bits) - 1));
    }

    public static InvalidDataException TooShort() => new("A page ends before its values do.");

    public ReadOnlyMemory<byte> Take(long count)
    {
        var taken = (ulong)count <= (ulong)Rest.Length ? Rest[..(int)count] : throw TooShort();
        Rest = Rest[taken.Length..];
        return taken;
    }

    /// <summary>A run of packed numbers. Some writers leave out the padding of the last one.</summary>
    public ReadOnlyMemory<byte> TakeAtMost(long count) => Take(Math.Min(count, Rest.Length));

    /// <summary>Bytes that follow their length, which takes four.</summary>
    public ReadOnlyMemory<byte> TakeCounted() => Take(BinaryPrimitives.ReadInt32LittleEndian(Take(sizeof(int)).Span));

    public byte TakeByte() => Take(1).Span[0];

    public ulong TakeVarint()
    {
        ulong value = 0;
        for (var shift = 0; shift < 64; shift += 7)
        {
            var next = TakeByte();
            value |= (ulong)(next & 0x7F) << shift;
            if (next < 0x80)
            {
                return value;
            }
        }

        throw new InvalidDataException("A number in a page is too long.");
    }
}
