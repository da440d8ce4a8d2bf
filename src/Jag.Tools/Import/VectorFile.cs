using Jag.Tools.Import.Files;
using Jag.Tools.Import.Tables;
using Jag.Tools.Import.Vectors;

namespace Jag.Tools.Import;

/// <summary>Picks the reader for a file of vectors.</summary>
internal static class VectorFile
{
    private const int SniffBytes = 16;

    private enum Format
    {
        Npy,
        Hdf5,
        Safetensors,
        Bin,
        Vecs,
        Text,
        Table,
    }

    /// <summary>Opens vectors of any format. Of an HDF5 file it reads <c>train</c>.</summary>
    /// <exception cref="InputException">The file is missing, of an unknown format, or damaged.</exception>
    public static VectorReader Open(string path) => Open([path], new ImportOptions());

    /// <summary>Opens several files as one.</summary>
    public static VectorReader Open(IReadOnlyList<string> paths, ImportOptions options, string dataSet = "train") =>
        Open([.. paths.Select(path => new InputFile(path, options))], options.VectorColumn, dataSet);

    /// <summary>Opens several files as one, and disposes them with it.</summary>
    public static VectorReader Open(IReadOnlyList<InputFile> files, string? column, string dataSet = "train") =>
        new ChainedReader(files, file => Open(file, column, dataSet));

    /// <summary>Whether a file holds vectors alone, rather than being a table.</summary>
    public static bool IsMatrix(InputFile file) => FormatOf(file) != Format.Table;

    public static bool IsHdf5(InputFile file) => FormatOf(file) == Format.Hdf5;

    /// <summary>Whether <c>--vector-column</c> can name one of the file's arrays.</summary>
    public static bool HasNamedArrays(InputFile file) =>
        (FormatOf(file), file.IsZip) is (Format.Hdf5 or Format.Safetensors, _) or (Format.Npy, true);

    private static Format FormatOf(InputFile file)
    {
        ForeignFormat.RefuseFailedDownload(file);
        var head = file.Head(SniffBytes).AsSpan();
        return file.Extension switch
        {
            _ when head.StartsWith(NpyReader.Magic) => Format.Npy,
            "fbin" or "f16bin" or "u8bin" or "i8bin" or "bin" => Format.Bin,
            "fvecs" or "bvecs" => Format.Vecs,
            _ when head.StartsWith(Hdf5Matrix.Magic) => Format.Hdf5,
            not "spmat" when SafetensorsReader.Starts(head) => Format.Safetensors,

            // Asking for a table's format first names a file that is not what its extension says.
            var extension => (TableReader.FormatOf(file), extension) switch
            {
                (_, "npy") => Format.Npy,
                (_, "hdf5" or "h5") => Format.Hdf5,
                (_, "safetensors") => Format.Safetensors,
                ("csv" or "tsv" or "labels", _) or (null, "") when NumberRows.Detect(file) is not null => Format.Text,
                _ => Format.Table,
            },
        };
    }

    private static VectorReader Open(InputFile file, string? column, string dataSet) => FormatOf(file) switch
    {
        Format.Npy => Owning(file.OpenSeekable(), stream => new NpyReader(file, stream)),
        Format.Hdf5 => Owning(file.OpenSeekable(), stream => new Hdf5Reader(file, stream, column ?? dataSet)),
        Format.Safetensors => Owning(file.OpenSeekable(), stream => new SafetensorsReader(file, stream, column)),
        Format.Bin => Owning(file.Open(), stream => new BinReader(file, stream)),
        Format.Vecs => Owning(file.Open(), stream => new VecsReader(file, stream)),
        Format.Text => new NumberRowsReader(file, NumberRows.Detect(file)!),
        _ => WrappedJson.Explaining(file, () => new ColumnVectorReader(file, column)),
    };

    private static VectorReader Owning(Stream stream, Func<Stream, VectorReader> create)
    {
        try
        {
            return create(stream);
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }
}
