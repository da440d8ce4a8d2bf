using System.Text;
using Jag.Storage;

namespace Jag.Tools.Import.Files;

/// <summary>Names a format that Jag does not read from the file's first bytes, with the way to convert it.</summary>
internal static class ForeignFormat
{
    private const int HeadBytes = 512;
    private const int TarMarkOffset = 257;

    /// <summary>Throws if the file is of such a format. No mark here can start a table of text.</summary>
    public static void Refuse(InputFile file)
    {
        var head = file.Head(HeadBytes);
        var refusal = head switch
        {
            [0xFD, (byte)'7', (byte)'z', (byte)'X', (byte)'Z', 0, ..] =>
                Conversion.Unpack(file, "compressed with xz", "xz -dk"),
            _ when Has(0, "BZh") && Has(4, "1AY&SY") => Conversion.Unpack(file, "compressed with bzip2", "bzip2 -dk"),
            [0x04, 0x22, 0x4D, 0x18, ..] => Conversion.Unpack(file, "compressed with LZ4", "lz4 -dm"),
            _ when Has(0, "7z\xBC\xAF") => Conversion.Unpack(file, "a 7-Zip archive", "7z x"),
            _ when Has(TarMarkOffset, "ustar") && head.Contains((byte)0) =>
                Conversion.Unpack(file, "a tar archive", "tar -xf"),
            [0xD0, 0xCF, 0x11, 0xE0, ..] => Spreadsheet(file),
            [0x80, >= 2 and <= 5, not 0, ..] =>
                DataFrame(file, "a Python pickle, which runs code when it is opened, so trust its source", "pickle"),
            _ when Has(0, "FEA1\0") => DataFrame(file, "in version 1 of Feather", "feather"),
            [(byte)'O', (byte)'R', (byte)'C', ..] when head.Contains((byte)0) => DataFrame(file, "in ORC", "orc"),
            _ when Has(0, "Obj\x01") => Conversion.Command(file, "in Avro", "jsonl", (a, b) => $"fastavro {a} > {b}"),
            _ when Has(0, "SQLite format 3\0") => Conversion.Command(
                file,
                "a SQLite database. Below, NAME is your table",
                "json",
                (a, b) => $"sqlite3 -json {a} \"SELECT * FROM NAME\" > {b}"),
            _ when Has(8, "DUCK") && head.Contains((byte)0) => Conversion.Python(
                file,
                "a DuckDB database. Below, NAME is your table",
                "parquet",
                "duckdb",
                "c = duckdb.connect(a, read_only=True); c.table('NAME').write_parquet(b)"),
            _ when head.AsSpan().StartsWith(FileHeader.Magic) =>
                Conversion.Command(file, "a Jag index", "jsonl", (a, b) => $"jag export {a} --out {b}"),
            _ => FailedDownload(file, head),
        };
        if (refusal is not null)
        {
            throw refusal;
        }

        bool Has(int offset, string mark) =>
            head.Length > offset && head.AsSpan(offset).StartsWith(Encoding.Latin1.GetBytes(mark));
    }

    /// <summary>For a format without a mark, whose first bytes may be those of another by chance.</summary>
    public static void RefuseFailedDownload(InputFile file)
    {
        if (FailedDownload(file, file.Head(HeadBytes)) is { } refusal)
        {
            throw refusal;
        }
    }

    /// <summary>Throws if the names in a zip file are those of a program's document.</summary>
    public static void RefuseDocument(InputFile file, string[] members)
    {
        if (members.Contains("workbook.xml") || members.Contains("workbook.bin") || members.Contains("content.xml"))
        {
            throw Spreadsheet(file);
        }

        if (members.Contains("data.pkl"))
        {
            throw file.Error(
                "it was saved by PyTorch. Save the tensor with numpy.save('vectors.npy', tensor.float().numpy("
                + "force=True)) instead.");
        }
    }

    private static InputException? FailedDownload(InputFile file, byte[] head)
    {
        // Many sites start their pages with blank lines.
        var text = Encoding.UTF8.GetString(head).TrimStart('\uFEFF', ' ', '\t', '\r', '\n');
        return Starts("version https://git-lfs")
            ? file.Error("it is a Git LFS pointer, and not the data. Run git lfs pull in its repository.")
            : Starts("<!doctype html") || Starts("<html>") || Starts("<html ")
                ? file.Error("it is a web page. If you downloaded it, take the link to the raw file.")
                : null;

        bool Starts(string mark) => text.StartsWith(mark, StringComparison.OrdinalIgnoreCase);
    }

    private static InputException Spreadsheet(InputFile file) => Conversion.Python(
        file,
        "a spreadsheet, which Excel writes as CSV by File > Save As > CSV UTF-8. So does pandas",
        "csv",
        "pandas",
        "pandas.read_excel(a, dtype=str, keep_default_na=False).to_csv(b, index=False)");

    private static InputException DataFrame(InputFile file, string what, string reader) =>
        Conversion.Python(file, what, "parquet", "pandas", $"pandas.read_{reader}(a).to_parquet(b)");
}
