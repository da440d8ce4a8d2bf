using System.IO.Hashing;
using System.IO.MemoryMappedFiles;
using System.Runtime.InteropServices;
using System.Text;

namespace Jag.Build;

/// <summary>
/// A build's scratch files and its checkpoint. The folder goes when the build succeeds; after a failure it stays only
/// if it holds a checkpoint, which the next build of the same input and options takes up.
/// </summary>
internal sealed class WorkFolder : IDisposable
{
    /// <summary>The folder, within this one, for the builds of a trial. It is deleted with all that it holds.</summary>
    public const string TrialName = "trial";

    private const string CheckpointName = "checkpoint";

    private readonly FileStream _lock;

    public WorkFolder(string indexPath, string? parent)
    {
        // Disposing scratch files needs this assembly, which a build that has run out of open files could not load.
        GC.KeepAlive(typeof(MemoryMappedFile));

        // Under a shared parent, indexes of the same name from different folders must not meet.
        uint place = XxHash32.HashToUInt32(Encoding.UTF8.GetBytes(indexPath));
        Path = parent is null
            ? $"{indexPath}.work"
            : System.IO.Path.Combine(parent, $"{System.IO.Path.GetFileName(indexPath)}.{place:x8}.work");
        Directory.CreateDirectory(Path);
        try
        {
            _lock = new FileStream(LockPath, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
        }
        catch (IOException e) when (File.Exists(LockPath))
        {
            throw new IOException($"Another build is writing {indexPath}.", e);
        }
        catch (IOException)
        {
            TryDelete(() => Directory.Delete(Path));
            throw;
        }
    }

    public string Path { get; }

    public bool HasCheckpoint => new FileInfo(CheckpointPath) is { Exists: true, Length: > 0 };

    private string CheckpointPath => System.IO.Path.Combine(Path, CheckpointName);

    private string LockPath => System.IO.Path.Combine(Path, "lock");

    /// <summary>Opens the log of finished work. What other input left there is discarded.</summary>
    public Checkpoint OpenCheckpoint(UInt128 fingerprint) => new(CheckpointPath, MemoryMarshal.AsBytes([fingerprint]));

    public void DeleteCheckpoint() => File.Delete(CheckpointPath);

    public void Dispose()
    {
        TryDelete(ClearLeftovers);
        _lock.Dispose();
        TryDelete(() => File.Delete(LockPath));
        TryDelete(() => Directory.Delete(Path));
    }

    private static void TryDelete(Action delete)
    {
        try
        {
            delete();
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            // A folder that holds a checkpoint, or files that are not ours, stays. The next build retries the rest.
        }
    }

    /// <summary>Deletes what no later build could take up, whether this build left it or a killed one.</summary>
    private void ClearLeftovers()
    {
        if (!HasCheckpoint)
        {
            DeleteCheckpoint();
        }

        if (new DirectoryInfo(System.IO.Path.Combine(Path, TrialName)) is { Exists: true } trial)
        {
            trial.Delete(recursive: true);
        }
    }
}
