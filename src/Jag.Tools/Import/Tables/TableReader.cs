using Jag.Tools.Import.Columnar;
using Jag.Tools.Import.Columnar.Batches;
using Jag.Tools.Import.Files;

namespace Jag.Tools.Import.Tables;

internal enum ReadResult
{
    End,
    Row,

    /// <summary>A line with nothing on it, which may or may not stand for a row.</summary>
    BlankLine,

    /// <summary>A row in due form, such as <c>,,,</c>, that holds no value.</summary>
    EmptyRow,
}

/// <summary>Reads the rows of one file.</summary>
internal abstract class TableReader : IDisposable
{
    private const int MarkBytes = 8;
    private const int SniffBytes = 4096;

    /// <summary>The names that <c>--attributes-format</c> takes.</summary>
    public static IReadOnlyList<string> Formats { get; } =
        ["jsonl", "json", "csv", "tsv", "parquet", "arrow", "spmat", "labels"];

    /// <summary>Where the last row is in the file, counted in <see cref="Unit"/>s.</summary>
    public abstract long Position { get; }

    public virtual string Unit => "line";

    /// <summary>The character between the cells of a CSV file, which hints at its decimal mark.</summary>
    public virtual char? Delimiter => null;

    /// <summary>Whether the file declares its columns' types, dates among them.</summary>
    public virtual bool HasSchema => false;

    /// <summary>How many rows there are, if the file says so.</summary>
    public virtual long? Rows => null;

    /// <summary>The columns that the file declares as lists of floating-point numbers.</summary>
    public virtual IReadOnlyList<string> FloatLists => [];

    public static TableReader Open(InputFile file, ColumnSet columns)
    {
        try
        {
            columns.File = file;
            return Create(file, columns);
        }
        catch (RowException error)
        {
            throw file.Error(error.Message);
        }
    }

    /// <summary>One of <see cref="Formats"/>, or null.</summary>
    /// <exception cref="InputException">The file is of a known format that is not read.</exception>
    public static string? FormatOf(InputFile file)
    {
        var named = file.Options.TableFormat ?? file.Extension;
        if (named == "spmat")
        {
            return named;
        }

        var head = file.Head(MarkBytes).AsSpan();
        if (head.StartsWith("PAR1\x15"u8) || ArrowLayout.Starts(head))
        {
            return head[0] == 'P' ? "parquet" : "arrow";
        }

        ForeignFormat.Refuse(file);
        return named switch
        {
            "ndjson" => "jsonl",
            "tab" => "tsv",
            "pq" => "parquet",
            "arrows" or "feather" or "ipc" => "arrow",
            _ when Formats.Contains(named) => named,
            _ when head.StartsWith("PAR1"u8) => "parquet",
            "txt" or "" => Sniff(file),
            _ => null,
        };
    }

    /// <summary>Fills a row that the caller has cleared.</summary>
    /// <exception cref="RowException">The row at <see cref="Position"/> is at fault.</exception>
    public abstract ReadResult Read(SourceRow row);

    public abstract void Dispose();

    private static TableReader Create(InputFile file, ColumnSet columns) => FormatOf(file) switch
    {
        "jsonl" or "json" => new JsonReader(file, columns),
        "csv" => new CsvReader(file, columns, CsvDialect.Detect(file, file.Options.Delimiter)),
        "tsv" => new CsvReader(file, columns, CsvDialect.Detect(file, file.Options.Delimiter ?? '\t')),
        "parquet" => new ParquetTableReader(file, columns),
        "arrow" => new ArrowTableReader(file, columns),
        "spmat" => new SparseTagsReader(file, columns),
        "labels" => new LabelReader(file, columns),
        _ => throw file.Error(
            "its format is unknown. Vectors are read from .npy, .npz, .safetensors, .fbin, .f16bin, .u8bin, .i8bin, "
            + ".fvecs, .bvecs and .hdf5 files. Give a table the extension of its format; or, unless --vectors names "
            + $"it, give --attributes-format {string.Join('|', Formats)}."),
    };

    private static string? Sniff(InputFile file)
    {
        var head = Utf8TextStream.Head(file, SniffBytes).AsSpan().TrimStart(" \t\r\n"u8);
        if (head is [] or [(byte)'{' or (byte)'[', ..])
        {
            return "jsonl";
        }

        // Spreadsheets save tab-separated text as .txt, and DiskANN's label files have the same extension.
        return file.Extension != "txt" ? null : head.Contains((byte)'\t') ? "tsv" : "labels";
    }
}
