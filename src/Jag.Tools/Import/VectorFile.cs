using Jag.Tools.Import.Files;
using Jag.Tools.Import.Vectors;

namespace Jag.Tools.Import;

/// <summary>Picks the reader for a file of vectors.</summary>
internal static class VectorFile
{
    /// <summary>Opens vectors of any format. Of an HDF5 file it reads <c>train</c>.</summary>
    /// <exception cref="InputException">The file is missing, of an unknown format, or damaged.</exception>
    public static VectorReader Open(string path) => Open([path], new ImportOptions());

    /// <summary>Opens vectors of any format. Of an HDF5 file it reads <c>test</c>.</summary>
    public static VectorReader OpenQueries(string path) => Open([path], new ImportOptions(), "test");

    /// <summary>Opens several files as one.</summary>
    public static VectorReader Open(IReadOnlyList<string> paths, ImportOptions options, string dataSet = "train") =>
        new ChainedReader([.. paths.Select(path => new InputFile(path, options))], file => Open(file, dataSet));

    public static bool IsHdf5(InputFile file) =>
        file.Extension is "hdf5" or "h5" or "hdf" || file.Head(8).AsSpan().StartsWith(Hdf5Matrix.Magic);

    private static VectorReader Open(InputFile file, string dataSet)
    {
        if (file.Extension == "npy" || file.Head(8).AsSpan().StartsWith(NpyReader.Magic))
        {
            return Owning(file.OpenSeekable(), stream => new NpyReader(file, stream));
        }

        if (IsHdf5(file))
        {
            var name = file.Options.VectorColumn ?? dataSet;
            return Owning(file.OpenSeekable(), stream => new Hdf5Reader(file, stream, name));
        }

        return file.Extension switch
        {
            "fbin" or "f16bin" or "u8bin" or "i8bin" or "bin" => Owning(file.Open(), s => new BinReader(file, s)),
            "fvecs" or "bvecs" => Owning(file.Open(), stream => new VecsReader(file, stream)),
            _ => throw file.Error(
                "its format is unknown. Vectors are read from .npy, .fbin, .f16bin, .u8bin, .i8bin, .fvecs, .bvecs "
                + "and .hdf5 files, and from a column of .parquet, .jsonl, .json, .csv and .tsv files."),
        };
    }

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
