using Jag.Bench.Data;
using Jag.Bench.Measuring;
using Jag.Bench.Reporting;

namespace Jag.Bench.Peers;

/// <summary>
/// Compares engines with everything in memory, in two steps. Tuning finds each engine's settings and their recall;
/// it is bounded by processor time, and is kept for the peers. Timing then runs only those settings.
/// </summary>
internal sealed class WarmRun(DataSet data, JagEngine jag, IReadOnlyList<Engine> peers)
{
    public const double TargetRecall = 0.95;
    public const int StepsPerDoubling = 8;

    /// <summary>The cheapest setting that reaches the target, or the best that there is.</summary>
    public const string Chosen = "warm";

    /// <summary>Jag with no option set.</summary>
    public const string Untuned = "default";

    /// <summary>The other settings, for the charts.</summary>
    public const string Curve = "curve";

    private const int Rounds = 3;
    private const double LeastCurveRecall = 0.7;
    private const double LeastCurveQps = 100;

    private static readonly Sweep Tuning = new(
        new Budget(Seconds: 1, MinQueries: 3) { Clock = () => Environment.CpuUsage.TotalTime.TotalSeconds },
        EnoughRecall: 0.98,
        LeastQps: 5)
    {
        StopsOnPlateau = true,
    };

    private static readonly Budget ChosenBudget = new(Seconds: 0.2);
    private static readonly Budget CurveBudget = new(Seconds: 0.06);

    private readonly string _tuningPath = Path.Combine(data.Work, "tuning.jsonl");

    /// <summary>Tunes the peers where no earlier run has, and returns all their tuned points.</summary>
    public List<Point> TunePeers(IReadOnlyList<Band> bands)
    {
        var known = JsonLines.Read<Point>(_tuningPath).Select(point => (point.Band, point.Engine)).ToHashSet();
        foreach (var band in bands)
        {
            foreach (var peer in peers.Where(peer => known.Add((band.Name, peer.TuningName)) && peer.Accepts(band)))
            {
                Console.Error.WriteLine($"Tuning {peer.Name} for {data.Name}, {band.Name}");
                var points = Tune(peer, band, Tuning).Select(point => point with { Engine = peer.TuningName });
                JsonLines.Replace(_tuningPath, _ => false, points);
            }
        }

        var tuned = JsonLines.Read<Point>(_tuningPath).ToLookup(point => point.Engine);
        return [.. peers.SelectMany(peer => tuned[peer.TuningName].Select(point => point with { Engine = peer.Name }))];
    }

    public List<Point> Run(IReadOnlyList<Band> bands)
    {
        var tuned = TunePeers(bands);

        // Tuning Jag on every band first also lets the JIT compiler finish with it.
        foreach (var band in bands)
        {
            tuned.AddRange(Tune(jag, band, Tuning with { EnoughRecall = 0.995, StopsOnPlateau = false }));
            var untuned = Point.Measure(jag, band, SearchOptions.Default.Recall, Tuning.Budget);
            tuned.Add(untuned with { Experiment = Untuned });
        }

        var engines = peers.Prepend(jag).ToDictionary(engine => engine.Name);
        return [.. bands.SelectMany(band => Time(band, tuned.FindAll(point => point.Band == band.Name), engines))];
    }

    private static IEnumerable<Point> Tune(Engine engine, Band band, Sweep sweep)
    {
        var climb = sweep.Climb(engine, band, StepsPerDoubling);
        var chosen = sweep.Cheapest(engine, band, climb, TargetRecall) ?? climb.MaxBy(point => point.Recall)!;

        // Past the point where recall stops rising, a curve shows nothing.
        var curve = climb
            .Where(point => point.Setting != chosen.Setting && point.Recall >= LeastCurveRecall)
            .DistinctBy(point => Math.Round(point.Recall / 0.004))
            .Select(point => point with { Experiment = Curve });
        return curve.Prepend(chosen with { Experiment = Chosen });
    }

    /// <summary>
    /// Engines take turns, so that a drift in the machine's speed falls on all alike, and none finds its last pass
    /// still in the processor's cache. A pass of a single slow query is not repeated.
    /// </summary>
    private List<Point> Time(Band band, List<Point> tuned, Dictionary<string, Engine> engines)
    {
        Console.Error.WriteLine($"Timing {data.Name}, {band.Name}");
        var passes = tuned.ToDictionary(point => point, _ => new List<Pass>());
        for (var round = 0; round < Rounds; round++)
        {
            foreach (var point in InTurns(tuned))
            {
                var earlier = passes[point];
                var engine = engines[point.Engine];
                if (point.Experiment == Curve && engine != jag)
                {
                    if (round == Rounds - 1 && point.Qps >= LeastCurveQps)
                    {
                        earlier.Add(engine.Run(band, point.Setting, CurveBudget));
                    }
                }
                else if (earlier is not [{ Answers.Count: 1 }])
                {
                    var budget = round == 0 ? ChosenBudget : Budget.Exactly(earlier[0].Answers.Count);
                    earlier.Add(engine.Run(band, point.Setting, budget));
                }
            }
        }

        return [.. tuned.Where(point => passes[point].Count > 0).Select(point => point with
        {
            Qps = Math.Round(passes[point].Select(pass => pass.Answers.Count / pass.Seconds).Median(), 2),
            Queries = passes[point][0].Answers.Count,
        })];
    }

    /// <summary>The points that the tables show come first, each of Jag's two straight after a peer's.</summary>
    private static IEnumerable<Point> InTurns(List<Point> tuned)
    {
        var shown = tuned.Where(point => point.Experiment != Curve).ToLookup(point => point.Engine == PeerNames.Jag);
        var peersFirst = shown[false].Index().Concat(shown[true].Index()).OrderBy(turn => turn.Index);
        return peersFirst.Select(turn => turn.Item).Concat(tuned.Where(point => point.Experiment == Curve));
    }
}
