using Microsoft.Extensions.Logging;
using Orleans.Concurrency;

namespace Jag.Server.Cluster;

/// <summary>
/// The presence of one replica on one node. It is reentrant and hands all work to <see cref="ShardWorker"/>, so it
/// serves any number of searches at once.
/// </summary>
[Reentrant]
[ShardPlacement]
[GrainType("jag.shard")]
internal sealed class ShardGrain(
    ShardWorker worker, ShardLayout layout, ClusterStatus cluster, ILocalSiloDetails self, ILogger<ShardGrain> logger)
    : Grain, IShardGrain
{
    private ShardKey _key;
    private string? _preloadedBuild;

    public override Task OnActivateAsync(CancellationToken cancellationToken)
    {
        _key = ShardKey.Parse(this.GetPrimaryKeyString());
        logger.ShardArrived(_key.Shard, _key.Index, _key.Replica);
        return Task.CompletedTask;
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken)
    {
        logger.ShardLeft(_key.Shard, _key.Index, _key.Replica);
        return Task.CompletedTask;
    }

    public Task<ShardReply> AskAsync(ShardQuestion question, CancellationToken cancellation) =>
        worker.AnswerAsync(_key, question, cancellation);

    public Task<SiloAddress> LocateAsync(string buildId)
    {
        SiloAddress[] silos = [.. cluster.ActiveSilos];
        if (silos.Length > 0 && !layout.HomeOf(_key, silos).Equals(self.SiloAddress))
        {
            MigrateOnIdle();
        }
        else if (buildId != _preloadedBuild)
        {
            _preloadedBuild = buildId;
            Task.Run(() => worker.PreloadAsync(_key, buildId)).Ignore();
        }

        return Task.FromResult(self.SiloAddress);
    }
}
