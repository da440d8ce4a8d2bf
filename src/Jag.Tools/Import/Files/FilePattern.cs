using System.Text.RegularExpressions;

namespace Jag.Tools.Import.Files;

/// <summary>Expands <c>*</c> and <c>?</c> in a path, for shells that do not, and for patterns in quotes.</summary>
internal static partial class FilePattern
{
    private const int NumberWidth = 20;

    /// <summary>The files that match, with numbers in their order: part-2 before part-10.</summary>
    public static IEnumerable<string> Expand(string pattern)
    {
        if (!HasWildcard(pattern) || File.Exists(pattern))
        {
            return [pattern];
        }

        var paths = Match(pattern).Where(File.Exists).OrderBy(SortKey, StringComparer.Ordinal).ToList();
        return paths.Count > 0 ? paths : throw new InputException($"No file matches {pattern}.");
    }

    private static bool HasWildcard(string path) => path.AsSpan().ContainsAny('*', '?');

    private static IEnumerable<string> Match(string pattern)
    {
        if (!HasWildcard(pattern))
        {
            return [pattern];
        }

        var name = Path.GetFileName(pattern);
        return Match(Path.GetDirectoryName(pattern) ?? "").SelectMany(folder => Entries(folder, name));
    }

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
