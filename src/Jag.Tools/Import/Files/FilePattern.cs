using System.Text.RegularExpressions;

namespace Jag.Tools.Import.Files;

/// <summary>
/// Expands <c>*</c>, <c>?</c> and <c>**</c> in a path, for shells that do not and for patterns in quotes; and gives the
/// parts of a table that was saved as a folder.
/// </summary>
internal static partial class FilePattern
{
    private const int NumberWidth = 20;
    private const string AnyFolders = "**";

    /// <summary>The files that match, with numbers in their order: part-2 before part-10.</summary>
    public static IEnumerable<string> Expand(string pattern)
    {
        if (Directory.Exists(pattern))
        {
            return InOrder(PartsOf(pattern));
        }

        if (!HasWildcard(pattern) || File.Exists(pattern))
        {
            return [pattern];
        }

        var paths = InOrder(Match(pattern).Where(File.Exists).Distinct());
        return paths.Count > 0 ? paths : throw new InputException($"No file matches {pattern}.");
    }

    private static bool HasWildcard(string path) => path.AsSpan().ContainsAny('*', '?');

    private static List<string> InOrder(IEnumerable<string> paths) =>
        [.. paths.OrderBy(SortKey, StringComparer.Ordinal)];

    /// <summary>The files of the one format in a folder and below it, without the notes that writers leave.</summary>
    private static IEnumerable<string> PartsOf(string folder)
    {
        ManagedTable.Refuse(folder);
        var formats = WithSubfolders(folder).SelectMany(each => Entries(each, "*"))
            .Where(path => File.Exists(path) && !IsNote(path))
            .GroupBy(InputFile.ExtensionOf)
            .Where(format => format.Key is not ("md" or "crc" or "jag"))
            .ToList();

        // Hugging Face describes its Arrow and Parquet files in JSON.
        if (formats.Exists(format => format.Key is "parquet" or "arrow"))
        {
            formats.RemoveAll(format => format.Key == "json");
        }

        if (formats is [var only])
        {
            return only;
        }

        var commonest = formats.MaxBy(format => (format.Key.Length > 0, format.Count(), format.Key))?.First()
            ?? throw new InputException($"{folder}: this folder holds no files of data.");
        var pattern = Path.Combine(folder, AnyFolders, $"*{Path.GetExtension(commonest)}");
        throw new InputException(
            $"{folder}: this folder holds several kinds of file. Give a pattern, such as {Shell.Quote(pattern)}.");
    }

    /// <summary>Such as Spark's <c>_SUCCESS</c> and <c>_temporary</c>.</summary>
    private static bool IsNote(string path) => Path.GetFileName(path) is ['_' or '.', ..] name && !name.Contains('=');

    private static IEnumerable<string> Match(string pattern)
    {
        if (!HasWildcard(pattern))
        {
            return [pattern];
        }

        var name = Path.GetFileName(pattern);
        return Match(Path.GetDirectoryName(pattern) ?? "").SelectMany(folder => name == AnyFolders
            ? WithSubfolders(folder).Concat(Entries(folder, "*").Where(File.Exists))
            : Entries(folder, name));
    }

    /// <summary>Links to folders are not followed, since they may form a circle.</summary>
    private static IEnumerable<string> WithSubfolders(string folder) => Entries(folder, "*")
        .Where(entry => new DirectoryInfo(entry) is { Exists: true, LinkTarget: null } && !IsNote(entry))
        .SelectMany(WithSubfolders)
        .Prepend(folder);

    private static IEnumerable<string> Entries(string folder, string name)
    {
        var searched = folder.Length == 0 ? "." : folder;
        return Directory.Exists(searched)
            ? Directory.EnumerateFileSystemEntries(searched, name, new EnumerationOptions())
                .Select(entry => Path.Combine(folder, Path.GetFileName(entry)))
            : [];
    }

    private static string SortKey(string path) =>
        $"{Digits().Replace(path, digits => digits.Value.PadLeft(NumberWidth, '0'))}\0{path}";

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Digits();
}
