using Jag.Bench.Data;
using Jag.Bench.Measuring;
using Jag.Bench.Paper.Baselines;

namespace Jag.Bench.Paper;

/// <summary>The ways to search that the experiments compare.</summary>
internal static class Methods
{
    public const string Default = "Jag default";
    public const string Unseeded = "Jag unseeded";
    public const string Algorithm2 = "Algorithm 2";
    public const string PostFiltering = "Post-filtering";
    public const string TwoHop = "Two-hop";
    public const string MatchingRows = "Matching rows only";
    public const string PreFiltering = "Pre-filtering";

    private const int WidestBeam = 20_480;

    public static string[] All { get; } =
        [Default, Unseeded, Algorithm2, PostFiltering, TwoHop, MatchingRows, PreFiltering];

    /// <summary>The methods that take any filter. The graph baselines walk <paramref name="vectorOnly"/>.</summary>
    public static List<Engine> On(GraphFile jag, GraphFile vectorOnly) =>
    [
        new JagEngine(Default, jag.Index, Ladder.Recalls(stepsPerDoubling: 1), JagEngine.AskFor),
        new JagEngine(
            Unseeded,
            jag.Index,
            Ladder.Counts(Request.K, WidestBeam, stepsPerDoubling: 2),
            beam => new SearchOptions { Plan = SearchPlan.Graph, Seeds = 0, Beam = (int)beam }),
        new PaperWalk(Algorithm2, jag, WidestBeam),
        new PostFilter(vectorOnly),
        new TwoHop(vectorOnly),

        // The exact plan is pre-filtering: it lists the matches, and measures each.
        new JagEngine(PreFiltering, jag.Index, [1], _ => new SearchOptions { Plan = SearchPlan.Exact }),
    ];
}
