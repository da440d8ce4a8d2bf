using Jag.Live.Files;
using Jag.Snapshots;
using Jag.Storage.Platform;

namespace Jag.Live;

/// <summary>Makes and removes whole live indexes. Each appears at its path, or leaves it, by a rename.</summary>
internal static class LiveLifecycle
{
    public static void Create(string path, Schema schema, Metric metric)
    {
        if (!Enum.IsDefined(metric))
        {
            throw new ArgumentException($"{metric} is not a metric.");
        }

        RequireVacant(path);
        Assemble(path, files => files.Commit(NewState(schema, new BuildOptions { Metric = metric }), withNewLog: true));
    }

    /// <summary>
    /// Makes a live index whose one segment is a copy of a built file. It may take that file's place.
    /// </summary>
    public static void CreateFrom(string path, string builtPath)
    {
        if (path != builtPath)
        {
            RequireVacant(path);
        }

        Assemble(path, files =>
        {
            long number = files.NewNumber();
            using var copy = Copy(builtPath, files.Folder.SegmentPath(number));
            var header = copy.Segment.Header;
            var state = NewState(header.Schema, new BuildOptions
            {
                Metric = header.Space.Format.Metric,
                Variant = header.Variant,
                Degree = header.HasGraph ? header.Degree : null,
                Navigate = header.NavigatedFields.Count > 0 ? header.NavigatedFields : null,
            });
            if (header.Count > 0)
            {
                var segment = LiveSegment.OfFile(number, copy);
                state = state with { Segments = [segment], TailStart = segment.EndRow };
            }

            files.Commit(state, withNewLog: true);
        });
    }

    /// <summary>Deletes a live index.</summary>
    /// <exception cref="IOException">A writer has it open.</exception>
    public static void Remove(string path)
    {
        var folder = new LiveFolder(path);
        if (!LiveFolder.IsAt(path))
        {
            throw folder.NoIndex();
        }

        string aside = Aside(path);
        using (var held = FolderWriter.Lock(folder))
        {
            // Windows renames no folder that has an open file.
            if (OperatingSystem.IsWindows())
            {
                held.Dispose();
            }

            if (!FolderWriter.IfPossible(() => Directory.Move(path, aside)))
            {
                // It is a mount point, or a reader on Windows has its files. Without a commit it is no index.
                File.Delete(folder.CommitPath);
                aside = path;
            }
        }

        Disk.FlushFolder(Path.GetDirectoryName(path)!);
        FolderWriter.IfPossible(() => Directory.Delete(aside, recursive: true));
    }

    /// <summary>A path beside another that no index has, and that a served folder does not list.</summary>
    private static string Aside(string path) => $"{path}.{Guid.NewGuid().ToString("N")[..12]}.aside";

    private static LiveState NewState(Schema schema, BuildOptions build) => new(Guid.NewGuid(), schema, build);

    private static void RequireVacant(string path)
    {
        if (File.Exists(path) || (Directory.Exists(path) && Directory.EnumerateFileSystemEntries(path).Any()))
        {
            throw new IndexExistsException(path);
        }

        if (Path.GetDirectoryName(path) is { } parent && !Directory.Exists(parent))
        {
            throw new DirectoryNotFoundException($"The folder {parent} does not exist.");
        }
    }

    private static void Assemble(string path, Action<FolderWriter> fill)
    {
        // An empty folder may be a mount point, which cannot be renamed over.
        bool inPlace = Directory.Exists(path), replacesFile = File.Exists(path);
        string folder = inPlace ? path : Directory.CreateDirectory(Aside(path)).FullName;
        try
        {
            using (var files = new FolderWriter(new LiveFolder(folder), LiveDisk.Real))
            {
                if (LiveFolder.IsAt(folder))
                {
                    throw new IndexExistsException(path);
                }

                fill(files);
            }

            if (replacesFile)
            {
                PathSwap.Exchange(folder, path);
            }
            else if (!inPlace)
            {
                Directory.Move(folder, path);
            }

            Disk.FlushFolder(Path.GetDirectoryName(path)!);
        }
        finally
        {
            if (!inPlace)
            {
                FolderWriter.IfPossible(() => LiveDisk.Real.Delete(folder));
            }
        }
    }

    private static SharedSegment Copy(string from, string to)
    {
        File.Copy(from, to);
        File.SetAttributes(to, File.GetAttributes(to) & ~FileAttributes.ReadOnly);
        using (var file = LiveDisk.Real.Open(to, FileMode.Open))
        {
            Disk.Flush(file, to);
        }

        return SharedSegment.Open(to, earlier: null);
    }
}
