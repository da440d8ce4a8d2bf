using System.Runtime.InteropServices;
using Jag.Tools.Import.Files;
using Jag.Tools.Import.Vectors;
using PureHDF;

namespace Jag.Tools.Import;

/// <summary>The exact answers of a public benchmark: big-ann's, <c>.ivecs</c>, or an HDF5 <c>neighbors</c>.</summary>
/// <param name="Rows">For each query its nearest rows, nearest first, without the -1 that pads a short answer.</param>
internal sealed record AnswerFile(IReadOnlyList<long[]> Rows)
{
    /// <exception cref="InputException">The file is missing or damaged.</exception>
    public static AnswerFile Read(string path)
    {
        using var file = new InputFile(path, new ImportOptions());
        var isHdf5 = VectorFile.IsHdf5(file);
        using var stream = file.OpenSeekable();
        if (isHdf5)
        {
            return ReadHdf5(file, stream);
        }

        return file.Extension == "ivecs" ? ReadVecs(file, stream) : ReadBigAnn(file, stream);
    }

    private static AnswerFile ReadVecs(InputFile file, Stream stream)
    {
        var rows = new List<long[]>();
        while (stream.Position < stream.Length)
        {
            var left = (stream.Length - stream.Position) / sizeof(int);
            var count = left > 0 ? Take<int>(stream, 1)[0] : -1;
            if (count < 0 || count >= left || count > Limits.MaxK)
            {
                throw file.Error($"row {rows.Count}", "its length is impossible, or the file ends within it.");
            }

            rows.Add(WithoutPadding(Take<int>(stream, count)));
        }

        return new AnswerFile(rows);
    }

    private static AnswerFile ReadBigAnn(InputFile file, Stream stream)
    {
        var header = stream.Length >= 2 * sizeof(uint) ? Take<uint>(stream, 2) : [0, 0];
        var (queries, k) = (header[0], header[1]);
        var (rowBytes, left) = ((Int128)queries * k * sizeof(int), stream.Length - stream.Position);

        // Distances may follow the rows. They are left unread, because each benchmark has a measure of its own.
        if (k is 0 or > Limits.MaxK || (left != rowBytes && left != 2 * rowBytes))
        {
            throw file.Error($"its {stream.Length} bytes are not big-ann answers for {queries} queries with k = {k}.");
        }

        var rows = new List<long[]>();
        while (rows.Count < queries)
        {
            rows.Add(WithoutPadding(Take<int>(stream, (int)k)));
        }

        return new AnswerFile(rows);
    }

    private static AnswerFile ReadHdf5(InputFile file, Stream stream)
    {
        var matrix = new Hdf5Matrix(file, stream, "neighbors", canBeNamed: false);
        if (matrix is not { Class: H5DataTypeClass.FixedPoint, ElementBytes: 4 or 8, Columns: > 0 and <= Limits.MaxK })
        {
            throw file.Error($"'neighbors' must hold 1 to {Limits.MaxK} whole numbers of 32 or 64 bits for a query.");
        }

        var rows = new List<long[]>();
        while (rows.Count < matrix.Rows)
        {
            var stored = matrix.ReadRow(rows.Count);
            rows.Add(matrix.ElementBytes == sizeof(int)
                ? WithoutPadding(MemoryMarshal.Cast<byte, int>(stored).ToArray())
                : [.. MemoryMarshal.Cast<byte, long>(stored).ToArray().TakeWhile(row => row >= 0)]);
        }

        return new AnswerFile(rows);
    }

    private static long[] WithoutPadding(int[] rows) => [.. rows.TakeWhile(row => row >= 0)];

    private static T[] Take<T>(Stream stream, int count)
        where T : unmanaged
    {
        var values = new T[count];
        stream.ReadExactly(MemoryMarshal.AsBytes(values.AsSpan()));
        return values;
    }
}
