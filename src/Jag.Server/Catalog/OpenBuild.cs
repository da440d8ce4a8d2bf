using System.Collections.Concurrent;

namespace Jag.Server.Catalog;

/// <summary>One open build of an index. Whoever uses it holds a reference, and the last to let go closes it.</summary>
internal sealed class OpenBuild(string name, JagIndex index, FileStamp stamp) : IDisposable
{
    private readonly ConcurrentDictionary<int, Lazy<Task>> _verifications = new();
    private int _references = 1;

    public string Name => name;

    public JagIndex Index => index;

    public string Id { get; } = index.Info.BuildId;

    public FileStamp Stamp => stamp;

    /// <summary>Takes a reference, unless the build has been closed.</summary>
    public OpenBuild? TryAcquire()
    {
        for (int seen = Volatile.Read(ref _references); seen > 0; seen = Volatile.Read(ref _references))
        {
            if (Interlocked.CompareExchange(ref _references, seen + 1, seen) == seen)
            {
                return this;
            }
        }

        return null;
    }

    /// <summary>Verifies a shard and reads its hot sections in: once, however many ask.</summary>
    public Task VerifyShardAsync(int shard, CancellationToken stopping) =>
        _verifications.GetOrAdd(shard, _ => new(() => RunAsync(() => VerifyShard(shard, stopping)))).Value;

    public Task PreloadShardAsync(int shard, CancellationToken stopping) =>
        RunAsync(() => index.ShardSet.Shards[shard].Preload(stopping));

    /// <summary>Gives back one reference.</summary>
    public void Dispose()
    {
        if (Interlocked.Decrement(ref _references) == 0)
        {
            index.Dispose();
        }
    }

    private void VerifyShard(int shard, CancellationToken stopping)
    {
        index.ShardSet.Shards[shard].Verify(null, stopping);
        index.ShardSet.Shards[shard].Preload(stopping);
    }

    /// <summary>Reading a whole file takes long, so it has its own thread and its own reference.</summary>
    private async Task RunAsync(Action work)
    {
        using var reference = TryAcquire() ?? throw new ObjectDisposedException(name);
        await Task.Factory.StartNew(
            work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
    }
}
