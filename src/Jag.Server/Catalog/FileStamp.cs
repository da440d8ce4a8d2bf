namespace Jag.Server.Catalog;

/// <summary>What tells one file from the next at the same path.</summary>
internal readonly record struct FileStamp(string Target, long LengthBytes, DateTime Written, DateTime Created)
{
    /// <summary>The stamp of the file that the path leads to, through any links; null if there is none.</summary>
    public static FileStamp? Of(string path)
    {
        var file = new FileInfo(path);
        if (file.LinkTarget is not null)
        {
            file = new FileInfo(file.ResolveLinkTarget(returnFinalTarget: true)!.FullName);
        }

        return file.Exists ? new(file.FullName, file.Length, file.LastWriteTimeUtc, file.CreationTimeUtc) : null;
    }
}
