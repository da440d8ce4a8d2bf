using System.CommandLine;
using Jag.Bench.Data;
using Jag.Bench.Measuring;
using Jag.Bench.Reporting;

namespace Jag.Bench.Peers;

/// <summary>Jag against USearch, FAISS and Garnet.</summary>
internal static class PeersCommand
{
    private static readonly Option<string[]> Sets = new("--sets")
    {
        Description = "The data sets to measure. The stored results of others are kept.",
        AllowMultipleArgumentsPerToken = true,
        DefaultValueFactory = _ => ["photos", "packages"],
    };

    private static readonly Option<bool> PrepareOnly = new("--prepare")
    {
        Description = "Only build and tune the peers, which does not need a quiet machine.",
    };

    private static readonly Option<bool> SkipCold = new("--no-cold") { Description = "Leave out the cold run." };

    private static readonly Option<string> Python = new("--python")
    {
        Description = "A Python that has faiss and numpy.",
        DefaultValueFactory = _ => "/usr/bin/python3",
    };

    private static readonly Option<int> GarnetRows = new("--garnet-rows")
    {
        Description = "Garnet is left out of larger data sets: it loads about a thousand rows a second.",
        DefaultValueFactory = _ => 1_000_000,
    };

    public static Command Create()
    {
        var command = new Command("peers", "Compare Jag with USearch, FAISS and Garnet at the same recall.")
        {
            Folders.DataArgument, Folders.RootOption, Folders.ReportOption,
            Sets, PrepareOnly, SkipCold, Python, GarnetRows,
        };
        command.SetAction(Run);
        return command;
    }

    private static void Run(ParseResult parsed)
    {
        var folders = Folders.From(parsed);
        var resultsPath = folders.Result("peers.jsonl");
        foreach (var name in parsed.GetValue(Folders.ReportOption) ? [] : parsed.GetRequiredValue(Sets))
        {
            using var data = new DataSet(folders, name);
            var points = Measure(data, parsed);
            var experiments = points.Select(point => point.Experiment).ToHashSet();
            if (experiments.Count > 0)
            {
                JsonLines.Replace(
                    resultsPath,
                    old => old.DataSet == name && experiments.Contains(old.Experiment),
                    points.Select(point => point with { DataSet = name }));
                Markdown.Fill(folders.Page("peers"), "machine", $"Measured on: {Machine.Describe()}.\n");
            }
        }

        if (!parsed.GetValue(PrepareOnly))
        {
            new PeersReport(JsonLines.Read<Point>(resultsPath), folders).Write();
        }
    }

    private static List<Point> Measure(DataSet data, ParseResult parsed)
    {
        var bands = data.AllBands();
        var points = MeasureWarm(data, bands, parsed);
        if (points.Count > 0)
        {
            points.AddRange(ThreadsRun.Run(data.Default.Index, bands));
            if (!parsed.GetValue(SkipCold) && Targets.Cold.ContainsKey(data.Name))
            {
                points.AddRange(ColdRun.Run(data, bands, points));
            }
        }

        return points;
    }

    /// <summary>The peers are closed at its end, so that they hold neither threads nor pages afterwards.</summary>
    private static List<Point> MeasureWarm(DataSet data, IReadOnlyList<Band> bands, ParseResult parsed)
    {
        using var garnet = data.Vectors.Count <= parsed.GetValue(GarnetRows) ? GarnetEngine.Start(data) : null;
        using var jag = new JagEngine(
            PeerNames.Jag, data.Default.Index, Ladder.Recalls(WarmRun.StepsPerDoubling), JagEngine.AskFor);
        var peers = new List<Engine>();
        try
        {
            foreach (var storage in USearchEngine.StoragesFor(data))
            {
                USearchEngine.Build(data, storage);
                peers.Add(new USearchEngine(data, storage, USearchMode.Memory));
                peers.Add(new USearchEngine(data, storage, USearchMode.View));
            }

            peers.Add(new FaissEngine(data, parsed.GetRequiredValue(Python)));
            if (garnet is not null)
            {
                peers.AddRange(new GarnetEngine(garnet, filterEffort: 4), new GarnetEngine(garnet, filterEffort: 64));
            }

            var run = new WarmRun(data, jag, peers);
            if (parsed.GetValue(PrepareOnly))
            {
                run.TunePeers(bands);
                return [];
            }

            data.Default.Warm();
            return run.Run(bands);
        }
        finally
        {
            peers.ForEach(peer => peer.Dispose());
        }
    }
}
