namespace Jag.Tools.Import.Files;

/// <summary>Delta Lake and Iceberg tables, whose Parquet files also hold rows that were deleted or replaced.</summary>
internal static class ManagedTable
{
    private const string Danger = "whose files also hold rows that were deleted or replaced";

    /// <summary>Throws if the folder is such a table.</summary>
    public static void Refuse(string folder)
    {
        if (IsDelta(folder))
        {
            var path = Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder));
            using var table = new InputFile(path, new ImportOptions());
            throw Conversion.Python(
                table,
                $"a Delta Lake table, {Danger}",
                "parquet",
                "deltalake, pyarrow.parquet",
                "pyarrow.parquet.write_table(deltalake.DeltaTable(a).to_pyarrow_table(), b)");
        }

        if (IsIceberg(folder))
        {
            throw new InputException(
                $"{folder}: it is an Iceberg table, {Danger}. Write its current rows to Parquet with the program that "
                + "keeps it.");
        }
    }

    /// <summary>Files that were picked out of such a table are read, since they may be the right ones.</summary>
    public static void WarnOfParts(IEnumerable<string> paths, Action<string> warn)
    {
        var table = paths.Where(path => InputFile.ExtensionOf(path) == "parquet" && File.Exists(path))
            .SelectMany(FoldersAbove)
            .Distinct()
            .FirstOrDefault(folder => IsDelta(folder) || IsIceberg(folder));
        if (table is not null)
        {
            warn($"{table} is a Delta Lake or Iceberg table, {Danger}. All rows of the given files are read.");
        }
    }

    private static IEnumerable<string> FoldersAbove(string path)
    {
        for (var folder = Directory.GetParent(path); folder is not null; folder = folder.Parent)
        {
            yield return folder.FullName;
        }
    }

    private static bool IsDelta(string folder) => Directory.Exists(Path.Combine(folder, "_delta_log"));

    private static bool IsIceberg(string folder) =>
        Path.Combine(folder, "metadata") is var notes && Directory.Exists(notes)
        && Directory.EnumerateFiles(notes, "*.metadata.json", new EnumerationOptions()).Any();
}
