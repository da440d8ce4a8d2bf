using Jag.Filters.Binding;
using Jag.Graph;
using Jag.Search.Scan;
using Jag.Search.Walk;
using Jag.Segments;
using Jag.Vectors;

namespace Jag.Search;

/// <summary>The parts from which plans are made, with all their scratch. It serves one search at a time.</summary>
internal sealed class Workspace : IDisposable
{
    private readonly float[] _point;
    private bool _isPlaced;

    public Workspace(Segment segment)
    {
        Segment = segment;
        _point = new float[segment.Space.Length];
        Estimator = new Estimator(segment.Codes);
        Matches = new MatchList(Scratch);
        Nodes = new NodeReader(segment.Pages, segment.Space.Format);
        Candidates = new CandidateReader(Nodes, Beam);
        var ranking = new CellRanking(segment, _point, Estimator.Cells);
        Cells = new CellScan(segment, ranking, Estimator, Beam, Matches, Scratch);
        Walk = new GraphWalk(segment.Pages, Nodes, Candidates, Beam, new Query(Estimator, Beam, Scratch));
    }

    public Segment Segment { get; }

    public FilterScratch Scratch { get; } = new();

    public Estimator Estimator { get; }

    /// <summary>The best nodes by their codes, which wait there to be read.</summary>
    public Beam Beam { get; } = new();

    public MatchList Matches { get; }

    /// <summary>Holds the best rows by exact distance, which are the answer.</summary>
    public NodeReader Nodes { get; }

    public CandidateReader Candidates { get; }

    public CellScan Cells { get; }

    public GraphWalk Walk { get; }

    public void Begin(ReadOnlySpan<float> query, in SearchTask task)
    {
        _isPlaced = false;
        Nodes.Reset(query, task.K, task.Options.Prefetch);
        Matches.Reset();
        Cells.Reset(task);
        Walk.Reset();
    }

    /// <summary>Maps the query into the space of the codes, which only the exact plan can do without.</summary>
    public void Place(ReadOnlySpan<float> query)
    {
        _isPlaced = true;
        Candidates.Scale = Segment.Space.MapQuery(query, _point);
        Estimator.Set(_point);
    }

    /// <summary>Measures the matching <see cref="Strays"/>, whose codes do not tell how near they are.</summary>
    public void ReadStrays(BoundFilter filter)
    {
        int[] nodes = Segment.StrayNodes;
        Span<uint> filterDistances = stackalloc uint[nodes.Length];
        filter.Distances(nodes, filterDistances, Scratch);
        for (int i = 0; i < nodes.Length; i++)
        {
            if (filterDistances[i] == 0 && !Nodes.Nearest.Contains(nodes[i]))
            {
                Nodes.Measure(nodes[i], Nodes.Read(nodes[i]));
            }
        }
    }

    public SearchStats Counters(BoundFilter filter) => new()
    {
        EstimatedMatches = filter.EstimatedMatches,
        Pages = Nodes.Pages,
        Expanded = Walk.Expanded,
        ExactDistances = Nodes.ExactDistances,
        EstimatedDistances = _isPlaced ? Estimator.Count : 0,
        FilteredRows = Matches.FilteredRows + Cells.FilteredRows + (filter.MatchesAll ? 0 : Walk.Neighbours),
    };

    public void Dispose() => Nodes.Dispose();
}
