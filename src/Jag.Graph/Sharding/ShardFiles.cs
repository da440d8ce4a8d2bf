using System.Text.RegularExpressions;
using Jag.Storage.Platform;

namespace Jag.Sharding;

/// <summary>Names, publishes and removes the shard files beside a manifest.</summary>
/// <remarks>
/// A shard is built under a pending name, and published under one that holds the build's id. So a new build never
/// touches the files of the old manifest, and replacing the manifest switches every shard at once.
/// </remarks>
internal sealed partial class ShardFiles
{
    private const string Pending = "pending";

    private readonly string _manifestPath;
    private readonly int _count;

    public ShardFiles(string manifestPath, int count)
    {
        _manifestPath = Path.GetFullPath(manifestPath);
        _count = count;
    }

    public string Folder => Path.GetDirectoryName(_manifestPath)!;

    public string PendingPath(int shard) => PathOf(shard, Pending);

    /// <summary>
    /// Checks that the shards are one whole build, and makes it the index. Safe to repeat after a crash.
    /// </summary>
    public void Publish()
    {
        var build = FindBuild();
        int[] shards = [.. Enumerable.Range(0, _count)];
        int[] pending = Array.FindAll(shards, shard => File.Exists(PendingPath(shard)));
        int[] missing = [.. shards.Except(pending).Where(shard => !File.Exists(PathOf(shard, build.BuildId)))];
        if (missing.Length > 0)
        {
            throw NotBuilt(missing);
        }

        foreach (int shard in shards)
        {
            string path = pending.Contains(shard) ? PendingPath(shard) : PathOf(shard, build.BuildId);
            if (ShardLabel.OfFile(path) != build with { Number = shard, Count = _count })
            {
                throw new ArgumentException(
                    $"{path} is not shard {shard} of the same build as shard {build.Number}. "
                    + "Build every shard from the same input, with the same options.");
            }
        }

        foreach (int shard in pending)
        {
            File.Move(PendingPath(shard), PathOf(shard, build.BuildId), overwrite: true);
        }

        Disk.FlushFolder(Folder);
        string[] files = Array.ConvertAll(shards, shard => Path.GetFileName(PathOf(shard, build.BuildId)));
        new Manifest(build.BuildId, build.ShardBy, files).Publish(_manifestPath);
        RemoveAllBut(build.BuildId);
    }

    /// <summary>
    /// Removes the shards of other builds. Pending ones of this count may be the next build's, and stay.
    /// </summary>
    public void RemoveAllBut(string? buildId)
    {
        try
        {
            foreach (var (path, count, state) in List())
            {
                if (count != $"{_count}" || (state != Pending && state != buildId))
                {
                    File.Delete(path);
                }
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The new index is in place. Windows keeps a file that a reader has mapped; the next build removes it.
        }
    }

    [GeneratedRegex(@"^\.[0-9]+-of-([0-9]+)\.(pending|[0-9a-f]+)\.shard\z")]
    private static partial Regex Suffix { get; }

    private string PathOf(int shard, string state) => $"{_manifestPath}.{shard}-of-{_count}.{state}.shard";

    /// <summary>The build of the first pending shard; without one, that of the newest published shard.</summary>
    private ShardLabel FindBuild()
    {
        string path = Enumerable.Range(0, _count).Select(PendingPath).FirstOrDefault(File.Exists)
            ?? List().Where(file => file.Count == $"{_count}").Select(file => file.Path).MaxBy(File.GetLastWriteTimeUtc)
            ?? throw NotBuilt([.. Enumerable.Range(0, _count)]);
        return ShardLabel.OfFile(path) ?? throw new ArgumentException($"{path} was not built as a shard.");
    }

    private IEnumerable<(string Path, string Count, string State)> List()
    {
        string prefix = Path.GetFileName(_manifestPath);
        foreach (string path in Directory.GetFiles(Folder, "*.shard"))
        {
            string name = Path.GetFileName(path);
            if (name.StartsWith(prefix, StringComparison.Ordinal)
                && Suffix.Match(name[prefix.Length..]) is { Success: true } match)
            {
                yield return (path, match.Groups[1].Value, match.Groups[2].Value);
            }
        }
    }

    private ArgumentException NotBuilt(int[] shards) =>
        new($"Of the {_count} shards of {_manifestPath}, these are missing: {string.Join(", ", shards)}. "
            + $"Build them first; shard {shards[0]} is expected at {PendingPath(shards[0])}.");
}
