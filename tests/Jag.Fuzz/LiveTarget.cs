using System.IO.Hashing;
using Jag.Graph.Tests.Format;
using Jag.Live;
using Jag.Live.Files;

namespace Jag.Fuzz;

/// <summary>
/// Plain damage to a log or a commit is refused, or costs only a last batch that could have been torn. Under repaired
/// checksums it may change answers, but gives only an <see cref="IndexFormatException"/>.
/// </summary>
internal sealed class LiveTarget : FuzzTarget
{
    private readonly LiveFolder _folder;
    private readonly LiveState _state;
    private readonly byte[] _commit, _log;

    /// <summary>The rows after each number of batches.</summary>
    private readonly List<string> _prefixes = [];

    private readonly List<int> _frameEnds = [0];

    public LiveTarget(string folder)
    {
        _folder = new LiveFolder(Path.Combine(folder, "case.jag"));
        SampleIndex.Build(Path.Combine(folder, "base.jag"), new BuildOptions { Degree = 8, Threads = 1 }, count: 40);
        var options = new WriterOptions { InBackground = false };
        using var writer = IndexWriter.CreateFrom(_folder.Path, Path.Combine(folder, "base.jag"), options);
        writer.Delete(SampleIndex.Id(1));
        writer.WaitForMergesAsync().Wait();
        _state = LiveReader.Load(_folder, earlier: null);
        LiveReader.Release(_state);
        _commit = _folder.ReadCommit();
        _prefixes.Add(Describe(writer.Index));
        foreach (var batch in SampleLive.Batches())
        {
            writer.Write(batch);
            _prefixes.Add(Describe(writer.Index));
            _frameEnds.Add(LiveFolder.Read(LogPath, 0, long.MaxValue).Length);
        }

        _log = LiveFolder.Read(LogPath, 0, long.MaxValue);
    }

    private string LogPath => _folder.LogPath(_state.Logs[^1].Number);

    public override bool Run(Random random)
    {
        bool isRepaired = random.Next(4) != 0, isCommit = random.Next(4) == 0;
        Input = $"{(isCommit ? "commit" : "log")}{(isRepaired ? ", checksums repaired" : "")}";
        byte[] commit = !isCommit ? _commit : isRepaired ? ForgeCommit(random) : Mutate(random, _commit);
        byte[] log = isCommit ? _log : isRepaired ? ForgeLog(random) : Mutate(random, _log);
        File.WriteAllBytes(_folder.CommitPath, commit);
        File.WriteAllBytes(LogPath, log);
        try
        {
            using var index = JagIndex.Open(_folder.Path);
            int batches = _prefixes.IndexOf(Describe(index));
            index.Verify();

            // A frame that has moved cannot be told from a torn end, as no disk moves what it has flushed.
            int intact = _frameEnds.FindLastIndex(end => end <= log.AsSpan().CommonPrefixLength(_log));
            bool hasIntactLaterFrame = log.Length == _log.Length && _frameEnds.SkipLast(1).Skip(intact + 1)
                .Any(start => log.AsSpan(start).CommonPrefixLength(_log.AsSpan(start)) >= LogFrames.HeaderBytes);
            Require(isRepaired || (batches == intact && !hasIntactLaterFrame), "Damage lost or changed a batch.");
            return true;
        }
        catch (IndexFormatException)
        {
            return false;
        }
    }

    private static string Describe(JagIndex index)
    {
        using var snapshot = index.Snapshot();
        var hits = snapshot.Search(SampleIndex.Vector(0), k: 100, options: new SearchOptions { Recall = 1 }).Hits;
        return $"{snapshot.Schema.Fields.Count} {hits.Count} "
            + string.Join(' ', snapshot.Read().Select(row =>
                $"{row.Row}:{row.Id}:{string.Join(',', row.Fields.Values)}"));
    }

    private byte[] Mutate(Random random, ReadOnlySpan<byte> original)
    {
        byte[] bytes = [.. original];
        if (random.Next(6) == 0)
        {
            return random.Splice<byte>(bytes, [new byte[64], [0xFF, 0xFF, 0xFF, 0xFF, 0x0F]]);
        }

        Input += $" at {(random.Next(5) == 0 ? random.Smear(bytes) : random.Overwrite(bytes))}";
        return bytes;
    }

    private byte[] ForgeCommit(Random random)
    {
        byte[] content = Mutate(random, _commit.AsSpan(..^sizeof(ulong)));
        return [.. content, .. BitConverter.GetBytes(XxHash3.HashToUInt64(content))];
    }

    private byte[] ForgeLog(Random random)
    {
        var frames = new LogFrames(_state.Id, _state.Logs[^1].Number);
        int chosen = random.Next(_frameEnds.Count - 1);
        List<byte> log = [];
        for (int frame = 0; frame + 1 < _frameEnds.Count; frame++)
        {
            byte[] body = _log[(_frameEnds[frame] + LogFrames.HeaderBytes).._frameEnds[frame + 1]];
            log.AddRange(frames.Frame(frame == chosen ? Mutate(random, body) : body, log.Count));
        }

        return [.. log];
    }
}
