using System.IO.Compression;
using System.Text;
using Jag.Tools.Import;

namespace Jag.Fuzz;

/// <summary>A file of vectors, tags or answers is read to its end, or refused by an error that names it.</summary>
internal sealed class VectorsTarget(string folder) : FuzzTarget
{
    private static readonly (string Extension, byte[] Bytes)[] Samples =
    [
        ("fbin", [.. Ints(3, 4), .. Floats(12)]),
        ("f16bin", [.. Ints(3, 4), .. Floats(6)]),
        ("u8bin", [.. Ints(3, 4), .. Floats(3)]),
        ("i8bin", [.. Ints(6, 2), .. Floats(3)]),
        ("bin", [.. Ints(3, 4), .. Floats(12)]),
        ("fvecs", [.. Ints(2), .. Floats(2), .. Ints(2), .. Floats(2)]),
        ("bvecs", [.. Ints(4), .. Floats(1), .. Ints(4), .. Floats(1)]),
        ("npy", Npy(version: 1, "<f4", "False", "3, 4", Floats(12))),
        ("npy", Npy(version: 2, ">f8", "True", "2, 3", Floats(12))),
        ("npy", Npy(version: 3, "|i1", "True", "4, 3", Floats(3))),
        ("npy", Npy(version: 1, "<f2", "False", "6,", Floats(3))),
        ("jsonl", [.. "{\"id\":\"a\",\"emb\":[1,2.5,3e1]}\n{\"id\":\"b\",\"emb\":[4,5,-6]}\n"u8]),
        ("spmat", [.. Ints(2, 0, 5, 0, 3, 0), .. Ints(0, 0, 1, 0, 3, 0), .. Ints(4, 0, 2), .. Floats(3)]),
        ("ivecs", Ints(2, 7, 8, 1, 9)),
        ("ibin", [.. Ints(2, 2, 5, 6, 7, 8), .. Floats(4)]),
    ];

    private static readonly byte[][] Insertions =
    [
        Ints(0), Ints(-1), Ints(int.MaxValue),
        .. "( ) , ' [ ] { } \n L True 'shape': <c8 <U4 NaN".Split(' ').Select(Encoding.ASCII.GetBytes),
    ];

    public override bool Run(Random random)
    {
        var (extension, sample) = random.Pick(Samples);
        var bytes = Mutate(random, [.. sample]);
        var isZipped = random.Next(6) == 0;
        bytes = isZipped ? Zip(random, bytes) : bytes;
        var path = Path.Combine(folder, $"case.{extension}{(isZipped ? ".gz" : "")}");
        Input = $"{Path.GetFileName(path)} {Convert.ToHexString(bytes.AsSpan(0, Math.Min(bytes.Length, 250)))}";
        File.Delete(path);
        File.WriteAllBytes(path, bytes);
        try
        {
            Read(path, extension);
            return true;
        }
        catch (ArgumentException refusal) when (refusal.Message.Contains(path, StringComparison.Ordinal))
        {
            return false;
        }
    }

    private static void Read(string path, string extension)
    {
        if (extension is "ivecs" or "ibin")
        {
            AnswerFile.Read(path);
            return;
        }

        long rows = 0;
        if (extension == "spmat")
        {
            using var tags = SparseMatrixReader.Open(path);
            while (tags.Read(out _))
            {
                rows++;
            }

            Require(rows == tags.Rows, "It gave another number of rows than it stated.");
            return;
        }

        using var vectors = VectorFile.Open(path);
        Require(vectors.Dimensions is >= 0 and <= Limits.MaxDimensions, "It accepted impossible dimensions.");
        var vector = new float[vectors.Dimensions];
        while (vectors.Read(vector))
        {
            rows++;
        }

        Require(rows == (vectors.Rows ?? rows), "It gave another number of rows than it stated.");
    }

    private static byte[] Mutate(Random random, byte[] bytes)
    {
        for (var changes = random.Next(1, 4); changes > 0; changes--)
        {
            var kind = random.Next(4);
            if (kind < 2)
            {
                random.Overwrite(bytes);
            }
            else
            {
                bytes = kind == 2 ? random.Splice(bytes, Insertions) : ReplaceNumberInPlace(random, bytes);
            }
        }

        return bytes;
    }

    /// <summary>
    /// Takes a longer number's room from a text header's padding, so that the data stays where it is.
    /// </summary>
    private static byte[] ReplaceNumberInPlace(Random random, byte[] bytes)
    {
        var replaced = random.ReplaceNumber(bytes);
        var padding = replaced.AsSpan().IndexOf("                    "u8);
        var growth = replaced.Length - bytes.Length;
        return padding < 0 || growth < 0 ? replaced : [.. replaced[..padding], .. replaced[(padding + growth)..]];
    }

    private static byte[] Zip(Random random, byte[] bytes)
    {
        using var zipped = new MemoryStream();
        using (var zip = new GZipStream(zipped, CompressionLevel.Fastest))
        {
            zip.Write(bytes);
        }

        return random.Next(4) == 0 ? Mutate(random, zipped.ToArray()) : zipped.ToArray();
    }

    private static byte[] Ints(params int[] values) => [.. values.SelectMany(BitConverter.GetBytes)];

    private static byte[] Floats(int count) =>
        [.. Enumerable.Range(1, count).SelectMany(i => BitConverter.GetBytes(i / 4f))];

    private static byte[] Npy(byte version, string type, string isFortran, string shape, byte[] values)
    {
        var lengthBytes = version == 1 ? 2 : 4;
        var dictionary = $"{{'descr': '{type}', 'fortran_order': {isFortran}, 'shape': ({shape}), }}";
        var header = Encoding.ASCII.GetBytes(dictionary.PadRight(119 - lengthBytes) + "\n");
        return [0x93, .. "NUMPY"u8, version, 0, .. Ints(header.Length)[..lengthBytes], .. header, .. values];
    }
}
