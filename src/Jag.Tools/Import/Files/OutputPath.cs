using Jag.Storage;

namespace Jag.Tools.Import.Files;

/// <summary>Refuses a place to write that is sure to fail or to destroy a file, before any work is done.</summary>
internal static class OutputPath
{
    /// <summary>As <see cref="Check"/>; and a file that is there must be an index, or be named as one.</summary>
    public static string CheckIndex(string flag, string path, IEnumerable<string> inputs)
    {
        var folder = Check(flag, path, inputs);
        return path.EndsWith(".jag", StringComparison.OrdinalIgnoreCase) || IsReplaceable(path)
            ? folder
            : throw new InputException(
                $"{flag} {path} would overwrite a file that is not a Jag index. Delete it, or give another name.");
    }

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
        if (!Directory.Exists(folder))
        {
            throw new InputException($"{flag} {path}: its folder does not exist.");
        }

        // A finished file is renamed to its path, which would replace a device and not write to it.
        if (folder == "/dev")
        {
            throw new InputException($"{flag} takes the name of a file, not the device {path}.");
        }

        return folder;
    }

    /// <summary>Whether there is no file, an empty one, or an index or manifest, be it damaged past its mark.</summary>
    private static bool IsReplaceable(string path)
    {
        if (!File.Exists(path) || new FileInfo(Resolve(path)) is { Exists: false } or { Length: 0 })
        {
            return true;
        }

        using var file = File.OpenHandle(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        Span<byte> start = stackalloc byte[FileHeader.Magic.Length];
        return FileHeader.Magic.StartsWith(start[..RandomAccess.Read(file, start, 0)]);
    }

    private static string Resolve(string path) =>
        new FileInfo(path).ResolveLinkTarget(returnFinalTarget: true)?.FullName ?? Path.GetFullPath(path);
}
