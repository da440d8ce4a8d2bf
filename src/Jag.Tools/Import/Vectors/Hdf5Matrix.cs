using System.Runtime.InteropServices;
using Jag.Tools.Import.Files;
using PureHDF;
using PureHDF.Selections;
using PureHDF.VOL.Native;

namespace Jag.Tools.Import.Vectors;

/// <summary>A two-dimensional data set of an HDF5 file, read a block of rows at a time.</summary>
internal sealed class Hdf5Matrix
{
    private const int BlockBytes = 4 << 20;
    private const int MaxBlockBytes = 64 << 20;

    /// <summary>Ends the search for a name to suggest, since links may form a circle.</summary>
    private const int MaxGroups = 100;

    private readonly InputFile _file;
    private readonly NativeDataset _set;
    private readonly long _chunkRows;
    private byte[] _block = [];
    private int _blockRows;

    /// <summary>Opens a data set in a stream that can seek, and that the caller disposes.</summary>
    public Hdf5Matrix(InputFile file, Stream stream, string name, bool canBeNamed)
    {
        _file = file;
        _set = Guard(() => Find(H5File.Open(stream, leaveOpen: true), name, canBeNamed));
        (Rows, Columns) = Guard(() => _set.Space.Dimensions) is [var rows and <= long.MaxValue, var columns]
            ? ((long)rows, long.CreateSaturating(columns))
            : throw file.Error($"the data set '{name}' does not have the shape (rows, columns).");
        (Class, ElementBytes) = Guard(() => (_set.Type.Class, _set.Type.Size));
        IsSigned = Class == H5DataTypeClass.FixedPoint && Guard(() => _set.Type.FixedPoint.IsSigned);

        var layout = Guard(() => _set.Layout.Class);
        _chunkRows = layout == H5DataLayoutClass.Chunked ? Guard(() => (long)_set.Layout.Chunks[0]) : 1;
        if (layout == H5DataLayoutClass.Contiguous && (double)Rows * Columns * ElementBytes > stream.Length)
        {
            throw file.Error($"'{name}' claims {Rows} rows of {Columns} values, more than the file can hold.");
        }

        if (layout == H5DataLayoutClass.Chunked)
        {
            var chunkValues = Guard(() => _set.Layout.Chunks.Take(2).Aggregate(1.0, (product, size) => product * size));
            var bytes = Math.Max((double)Rows * Columns, chunkValues) * ElementBytes;
            new Expansion(file).Add(long.CreateSaturating(bytes));
        }
    }

    public static ReadOnlySpan<byte> Magic => [0x89, (byte)'H', (byte)'D', (byte)'F'];

    public long Rows { get; }

    public long Columns { get; }

    public H5DataTypeClass Class { get; }

    public int ElementBytes { get; }

    public bool IsSigned { get; }

    /// <summary>The bytes of a row, in this machine's order. Rows are asked for in order, from 0.</summary>
    public ReadOnlySpan<byte> ReadRow(long row)
    {
        var rowBytes = (int)Columns * ElementBytes;
        if (row == 0)
        {
            // Whole chunks where they fit, so that each is unpacked once.
            var wanted = Math.Max(1, BlockBytes / rowBytes / Math.Max(1, _chunkRows)) * _chunkRows;
            _blockRows = (int)Math.Clamp(Math.Min(wanted, Rows), 1, MaxBlockBytes / rowBytes);
            _block = new byte[_blockRows * rowBytes];
        }

        if (row % _blockRows == 0)
        {
            Guard(() => ElementBytes switch
            {
                sizeof(byte) => ReadBlock<byte>(row),
                sizeof(short) => ReadBlock<short>(row),
                sizeof(int) => ReadBlock<int>(row),
                _ => ReadBlock<long>(row),
            });
        }

        return _block.AsSpan((int)(row % _blockRows) * rowBytes, rowBytes);
    }

    private int ReadBlock<T>(long firstRow)
        where T : unmanaged
    {
        var rows = (int)Math.Min(_blockRows, Rows - firstRow);
        var values = MemoryMarshal.Cast<byte, T>(_block.AsSpan())[..(rows * (int)Columns)];
        var selection = new HyperslabSelection(2, [(ulong)firstRow, 0], [(ulong)rows, (ulong)Columns]);
        try
        {
            _set.Read(values, selection, memoryDims: [(ulong)values.Length]);
        }
        catch (Exception refusal) when (refusal.Message.StartsWith("Byte order conversion", StringComparison.Ordinal))
        {
            // This refusal is the only way in which the library tells of big-endian values. It does give their bytes.
            var bytes = MemoryMarshal.AsBytes(values);
            _set.Read(bytes, selection, memoryDims: [(ulong)bytes.Length]);
            ElementType.SwapBytes(bytes, ElementBytes);
        }
        catch (Exception refusal) when (refusal.Message.Contains("filter", StringComparison.OrdinalIgnoreCase)
            && refusal.Message.Contains("not find", StringComparison.Ordinal))
        {
            throw Conversion.Python(
                _file,
                "HDF5 with a compression other than gzip, such as LZF",
                "h5",
                "h5py",
                "c = h5py.File(b, 'w'); h5py.File(a).visititems("
                + "lambda k, v: c.update({k: v[()]}) if isinstance(v, h5py.Dataset) else None); c.close()");
        }

        return rows;
    }

    /// <summary>The paths of some data sets of two axes, nearest to the root first.</summary>
    private static IEnumerable<string> MatricesOf(NativeFile root)
    {
        var groups = new Queue<(string Path, IH5Group Group)>([("", root)]);
        for (var left = MaxGroups; left > 0 && groups.TryDequeue(out var parent); left--)
        {
            foreach (var child in parent.Group.Children())
            {
                if (child is IH5Group group)
                {
                    groups.Enqueue(($"{parent.Path}{child.Name}/", group));
                }
                else if (child is IH5Dataset { Space.Rank: 2 })
                {
                    yield return parent.Path + child.Name;
                }
            }
        }
    }

    private NativeDataset Find(NativeFile root, string name, bool canBeNamed)
    {
        if (root.LinkExists(name) && root.Get(name) is NativeDataset set)
        {
            return set;
        }

        var matrices = MatricesOf(root).ToList();
        throw _file.Error($"it has no data set {Excerpt.Of(name)}" + matrices switch
        {
            [] => ", and none of the shape (rows, columns).",
            _ when !canBeNamed => $". Its matrices are {Excerpt.OfAll(matrices)}.",
            _ => $". Name one of {Excerpt.OfAll(matrices)}, as in --vector-column {Shell.Quote(matrices[0])}.",
        });
    }

    private T Guard<T>(Func<T> call) => LibraryCall.Guard(_file, "HDF5", call);
}
