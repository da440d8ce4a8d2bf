using Jag.Tools.Import.Files;

namespace Jag.Tools.Import.Vectors;

/// <summary>What the binary formats share: rows of equal length, and a header that is not taken on trust.</summary>
internal abstract class MatrixReader(InputFile file, Stream stream) : VectorReader
{
    private byte[] _stored = [];

    public override string Place => $"{file.Name}, row {Row - 1}";

    protected InputFile File => file;

    protected Stream Stream => stream;

    protected ElementType Element { get; private set; }

    protected int RowBytes => _stored.Length;

    /// <summary>The row that is read next.</summary>
    protected long Row { get; private set; }

    public sealed override bool Read(Span<float> vector)
    {
        if (!ReadStored(_stored))
        {
            return false;
        }

        Element.Decode(_stored, vector);
        Row++;
        return true;
    }

    public override void Dispose() => stream.Dispose();

    /// <summary>Reads the bytes of the next row; false at the end.</summary>
    protected virtual bool ReadStored(Span<byte> stored)
    {
        if (Row == Rows)
        {
            return stream.ReadByte() < 0 ? false : throw file.Error($"data follows the {Rows} rows of its header.");
        }

        Fill(stored);
        return true;
    }

    protected void Fill(Span<byte> stored)
    {
        if (stream.ReadAtLeast(stored, stored.Length, throwOnEndOfStream: false) < stored.Length)
        {
            throw file.Error($"row {Row}", "the file ends in the middle of this row.");
        }
    }

    protected byte[] ReadHeader(int count)
    {
        var header = new byte[count];
        return stream.ReadAtLeast(header, count, throwOnEndOfStream: false) == count
            ? header
            : throw file.Error("the file is empty, or ends within its header.");
    }

    protected void SetShape(long? rows, long dimensions, ElementType element)
    {
        if (dimensions is < 1 or > Limits.MaxDimensions)
        {
            throw file.Error($"it gives {dimensions} dimensions, but a vector has 1 to {Limits.MaxDimensions}.");
        }

        Rows = rows;
        Dimensions = (int)dimensions;
        VectorType = element.VectorType;
        Element = element;
        _stored = new byte[Dimensions * element.Bytes];
    }

    /// <summary>Refuses a file that does not hold exactly its rows from here on, where its size is known.</summary>
    protected void CheckSize(string advice = "")
    {
        var needed = (Int128)Rows.GetValueOrDefault() * RowBytes;
        if (stream.CanSeek && stream.Length - stream.Position != needed)
        {
            throw file.Error(
                $"its header promises {Rows} rows of {Dimensions} dimensions, which take {needed} bytes, "
                + $"but {stream.Length - stream.Position} bytes follow.{advice}");
        }
    }
}
