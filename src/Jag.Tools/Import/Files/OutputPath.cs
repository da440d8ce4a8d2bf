namespace Jag.Tools.Import.Files;

/// <summary>Refuses a place to write that is sure to fail or to destroy an input, before any work is done.</summary>
internal static class OutputPath
{
    /// <summary>Returns the folder that the file will be in.</summary>
    public static string Check(string flag, string path, IEnumerable<string> inputs)
    {
        if (path.Length == 0 || Directory.Exists(path) || Path.EndsInDirectorySeparator(path))
        {
            throw new InputException($"{flag} takes the name of a file, not {Excerpt.Of(path)}.");
        }

        var fullPath = Path.GetFullPath(path);
        if (inputs.Any(input => File.Exists(input) && Resolve(input) == fullPath))
        {
            throw new InputException($"{flag} {path} would overwrite an input.");
        }

        var folder = Path.GetDirectoryName(fullPath)!;
        return Directory.Exists(folder)
            ? folder
            : throw new InputException($"{flag} {path}: its folder does not exist.");
    }

    private static string Resolve(string path) =>
        new FileInfo(path).ResolveLinkTarget(returnFinalTarget: true)?.FullName ?? Path.GetFullPath(path);
}
