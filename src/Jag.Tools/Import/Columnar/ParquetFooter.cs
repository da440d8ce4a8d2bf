using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using Jag.Tools.Import.Columnar.Pages;
using Jag.Tools.Import.Files;
using Parquet.Meta;

namespace Jag.Tools.Import.Columnar;

/// <summary>Reads the schema and the list of row groups, which end a Parquet file.</summary>
/// <remarks>
/// The library's parser takes the end of its input for an endless number, so a damaged footer can hang it. Its public
/// entry point copies the footer; calling the parser itself lets us give it a stream that fails at the end.
/// </remarks>
internal static class ParquetFooter
{
    private const string ThriftReader = "Parquet.Meta.Proto.ThriftCompactProtocolReader, Parquet";

    /// <summary>The length of the footer, and the mark.</summary>
    private const int TrailerBytes = 8;

    public static FileMetaData Read(Stream file)
    {
        Span<byte> trailer = stackalloc byte[TrailerBytes];
        file.Position = Math.Max(0, file.Length - TrailerBytes);
        file.ReadAtLeast(trailer, TrailerBytes, throwOnEndOfStream: false);
        var start = file.Length - TrailerBytes - BinaryPrimitives.ReadUInt32LittleEndian(trailer);
        if (!trailer.EndsWith("PAR1"u8) || start < 0)
        {
            throw new InvalidDataException("It does not end in a footer, so it may be cut short or encrypted.");
        }

        CheckLengths(file, start);
        file.Position = start;
        using var footer = new EndsInError(file);
        return Parse(null, CreateReader(footer));
    }

    /// <summary>The library makes room for a list or a text before it knows that the file holds one so long.</summary>
    private static void CheckLengths(Stream file, long start)
    {
        file.Position = start;
        using var reader = new BinaryReader(file, System.Text.Encoding.UTF8, leaveOpen: true);
        try
        {
            _ = new ThriftStruct(reader);
        }
        catch (EndOfStreamException)
        {
            throw PastTheEnd();
        }
    }

    private static InvalidDataException PastTheEnd() => new("Its footer runs past the end of the file.");

    [UnsafeAccessor(UnsafeAccessorKind.Constructor)]
    [return: UnsafeAccessorType(ThriftReader)]
    private static extern object CreateReader(Stream input);

    [UnsafeAccessor(UnsafeAccessorKind.StaticMethod, Name = "Read")]
    private static extern FileMetaData Parse(FileMetaData? owner, [UnsafeAccessorType(ThriftReader)] object reader);

    private sealed class EndsInError(Stream file) : ReadOnlyStream
    {
        public override int Read(Span<byte> buffer) =>
            file.Read(buffer) is var count && (count > 0 || buffer.IsEmpty) ? count : throw PastTheEnd();

        public override int ReadByte() => file.ReadByte() is >= 0 and var value ? value : throw PastTheEnd();

        public override long Seek(long offset, SeekOrigin origin) => file.Seek(offset, origin);
    }
}
