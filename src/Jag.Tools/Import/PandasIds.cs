using Jag.Tools.Import.Columnar;
using Jag.Tools.Import.Files;
using Jag.Tools.Import.Tables;

namespace Jag.Tools.Import;

/// <summary>
/// Decides whether a <see cref="PandasIndex"/> gives the ids. It is no column of its file, and the user may not know
/// that it is there, so it stops no build unless <c>--id</c> names it.
/// </summary>
internal static class PandasIds
{
    /// <summary>Whether some of the files take ids from their index. If not, none of them will.</summary>
    /// <param name="files">The files of one flag.</param>
    /// <param name="holdVectors">Whether some of them may be matrices, rather than tables.</param>
    public static bool Settle(IReadOnlyList<InputFile> files, bool holdVectors)
    {
        var tables = files.Where(file => !holdVectors || !VectorFile.IsMatrix(file)).ToList();
        var indexed = tables.Select(file => (File: file, Index: IndexOf(file)!))
            .Where(part => part.Index is not null).ToList();
        if (indexed is not [var (first, index), ..])
        {
            return false;
        }

        var options = first.Options;
        var isSkipped = options.ColumnTypes.TryGetValue(index.Name, out var type) && type is null;
        var others = tables.Except(indexed.Select(part => part.File));
        var problem = isSkipped || options.IdColumn is not null ? null
            : tables.Count < files.Count || others.Any(LacksIds) ? "is not in every file"
            : PandasIndex.MayRepeat(indexed.ConvertAll(part => part.Index)) ? "overlaps that of another file"
            : null;
        if (problem is not null)
        {
            options.Warn($"{first.Name}: pandas' index {Excerpt.Of(index.Name)} {problem}, so it gives no ids.");
        }

        var isTaken = !isSkipped && problem is null;
        indexed.ForEach(part => part.File.IgnoresIndex = !isTaken);
        return isTaken;
    }

    private static string IdNameOf(InputFile file) => file.Options.IdColumn ?? Schema.IdField;

    /// <summary>The file's index, if it has rows and the name of the ids.</summary>
    private static PandasIndex? IndexOf(InputFile file)
    {
        if (TableReader.FormatOf(file) is not ("parquet" or "arrow"))
        {
            return null;
        }

        using var reader = TableReader.Open(file, new ColumnSet(_ => ColumnRole.Skipped));
        return reader is ColumnarReader { Index: { Rows: > 0 } index } && index.Name == IdNameOf(file) ? index : null;
    }

    private static bool LacksIds(InputFile file)
    {
        var columns = new ColumnSet(name => name == IdNameOf(file) ? ColumnRole.Whole : ColumnRole.Skipped);
        using var table = new Table([file], columns, BlankLines.Skip);
        return table.Read() && table.Row.Cells.IsEmpty;
    }
}
