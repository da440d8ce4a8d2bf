using System.Text;

namespace Jag.Fuzz;

/// <summary>Small random changes, biased to those that break parsers.</summary>
internal static class Mutator
{
    private static readonly long[] Extremes =
    [
        0, 1, -1, -2, 0x7F, 0x80, 0xFF, 0x100, 0x7FFF, 0xFFFF, 0x10000, int.MaxValue, int.MinValue, 1L << 30, 1L << 32,
        1L << 61, long.MaxValue, long.MinValue, BitConverter.SingleToInt32Bits(float.NaN),
        BitConverter.SingleToInt32Bits(float.PositiveInfinity), BitConverter.SingleToInt32Bits(float.MaxValue),
        BitConverter.SingleToInt32Bits(-1), BitConverter.DoubleToInt64Bits(double.NaN),
    ];

    private static readonly string[] ExtremeTexts =
        ["0", "-1", "1", "65536", "2147483647", "4294967296", "9223372036854775807", "1e39", "1e-45", "1e999", "null"];

    public static T Pick<T>(this Random random, IReadOnlyList<T> choices) => choices[random.Next(choices.Count)];

    /// <summary>Changes a few bytes in place. Returns where.</summary>
    public static int Overwrite(this Random random, Span<byte> bytes)
    {
        if (bytes.IsEmpty)
        {
            return 0;
        }

        var width = 1 << random.Next(4);
        var at = random.Next(4) switch
        {
            0 => random.Next(Math.Min(bytes.Length, 128)),
            1 => bytes.Length - 1 - random.Next(Math.Min(bytes.Length, 32)),
            _ => random.Next(bytes.Length),
        };
        at -= random.Next(4) == 0 ? 0 : at % width;
        var target = bytes.Slice(at, Math.Min(width, bytes.Length - at));
        Span<byte> widened = stackalloc byte[sizeof(long)];
        target.CopyTo(widened);
        var old = BitConverter.ToInt64(widened);
        var value = random.Next(6) switch
        {
            0 => old ^ (1L << random.Next(8 * width)),
            1 => old + random.Next(-3, 4),
            2 => random.NextInt64(long.MinValue, long.MaxValue),
            3 => random.Next(310),
            _ => random.Pick(Extremes),
        };
        BitConverter.GetBytes(value).AsSpan(0, target.Length).CopyTo(target);
        return at;
    }

    /// <summary>Fills a stretch with one value, or with a copy of another stretch. Returns where.</summary>
    public static int Smear(this Random random, Span<byte> bytes)
    {
        var length = random.Next(bytes.Length + 1) >> random.Next(6);
        var at = random.Next(bytes.Length - length + 1) & ~3;
        if (random.Next(2) == 0)
        {
            bytes.Slice(at, length).Fill(random.Pick<byte>([0, 0, 0xFF, 0x7F, 1]));
        }
        else
        {
            bytes.Slice(random.Next(bytes.Length - length + 1) & ~3, length).CopyTo(bytes[at..]);
        }

        return at;
    }

    /// <summary>Puts an extreme number in the place of one in ASCII text.</summary>
    public static byte[] ReplaceNumber(this Random random, byte[] text)
    {
        var from = random.Next(text.Length + 1);
        if (text.AsSpan(from).IndexOfAnyInRange((byte)'0', (byte)'9') is not (>= 0 and var skipped))
        {
            return text;
        }

        var rest = text.AsSpan(from + skipped).TrimStart("0123456789."u8);
        return [.. text.AsSpan(0, from + skipped), .. Encoding.ASCII.GetBytes(random.Pick(ExtremeTexts)), .. rest];
    }

    /// <summary>Cuts a stretch out, repeats it, or puts one of <paramref name="insertions"/> in its place.</summary>
    public static T[] Splice<T>(this Random random, T[] input, IReadOnlyList<T[]> insertions)
    {
        var start = random.Next(input.Length + 1);
        var end = start + (random.Next(input.Length - start + 1) >> random.Next(6));
        var middle = random.Next(4) switch
        {
            0 => [],
            1 => Enumerable.Repeat(input[start..end], input.Length < 1000 ? 2 << random.Next(8) : 2).SelectMany(x => x),
            _ => random.Pick(insertions),
        };
        return [.. input.AsSpan(0, start), .. middle, .. input.AsSpan(end)];
    }
}
