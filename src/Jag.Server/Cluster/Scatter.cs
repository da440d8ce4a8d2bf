using Jag.Server.Catalog;
using Jag.Server.Execution;
using Microsoft.AspNetCore.Http;

namespace Jag.Server.Cluster;

/// <summary>What the shards said of one item.</summary>
internal sealed class Gathered<TResult>
{
    /// <summary>In the order of the shards; never empty.</summary>
    public List<TResult> Results { get; } = [];

    /// <summary>The shards that said nothing, or null if all answered.</summary>
    public List<int>? Missing { get; set; }
}

/// <summary>One round of calls: each shard gets, in one message, all the items that concern it.</summary>
internal sealed class Scatter<TItem, TResult>(
    ShardOperation operation, Action<BinaryWriter, TItem> write, Func<BinaryReader, TResult> read)
{
    /// <summary>The share of the time left to wait for a shard. The rest is for saying which one is missing.</summary>
    private const double WaitForNeeded = 0.9;

    private const double WaitForOptional = 0.5;

    public required Func<TItem, IReadOnlyList<int>> ShardsOf { get; init; }

    public Func<TItem, bool> AllowsPartial { get; init; } = _ => false;

    /// <exception cref="RequestException">The request is bad, or a shard that an item needs did not answer.</exception>
    public async Task<Gathered<TResult>[]> RunAsync(
        ShardCaller caller, OpenBuild build, IReadOnlyList<TItem> items, Deadline deadline)
    {
        var placesByShard = Enumerable.Range(0, items.Count)
            .SelectMany(place => ShardsOf(items[place]), (place, shard) => (place, shard))
            .GroupBy(pair => pair.shard, pair => pair.place)
            .OrderBy(places => places.Key)
            .ToList();
        var calls = placesByShard.ConvertAll(places =>
            AskAsync(caller, build, places.Key, [.. places.Select(place => items[place])], deadline));

        Gathered<TResult>[] gathered = [.. items.Select(_ => new Gathered<TResult>())];
        foreach (var (places, call) in placesByShard.Zip(calls))
        {
            var reply = await call;
            if (reply.Status == StatusCodes.Status200OK)
            {
                foreach (var (place, result) in places.Zip(Wire.Unpack(reply.Payload, read)))
                {
                    gathered[place].Results.Add(result);
                }

                continue;
            }

            if (reply.IsFinal || !places.All(place => AllowsPartial(items[place])))
            {
                throw Failure(places.Key, reply);
            }

            foreach (int place in places)
            {
                (gathered[place].Missing ??= []).Add(places.Key);
            }
        }

        return gathered.Any(item => item.Results.Count == 0)
            ? throw new RequestException(StatusCodes.Status503ServiceUnavailable, "Every shard is unavailable.")
            : gathered;
    }

    private static RequestException Failure(int shard, ShardReply reply) =>
        new(reply.Status, reply.IsFinal ? reply.Detail : $"Shard {shard} is unavailable. {reply.Detail}")
        {
            Position = reply.Position,
        };

    private async Task<ShardReply> AskAsync(
        ShardCaller caller, OpenBuild build, int shard, TItem[] items, Deadline deadline)
    {
        bool needed = !items.All(AllowsPartial);
        var question = new ShardQuestion(operation, build.Id, deadline.Remaining, Wire.Pack(items, write));
        using var wait = new Deadline(deadline.Remaining * (needed ? WaitForNeeded : WaitForOptional), deadline.Token);
        return await caller.AskAsync(build, shard, question, persist: needed, wait.Token);
    }
}
