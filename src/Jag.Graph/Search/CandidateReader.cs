using Jag.Graph;
using Jag.Search.Planning;
using Jag.Storage;
using Jag.Vectors;

namespace Jag.Search;

/// <summary>
/// The second step of a search: reads the beam's best nodes for their exact distances, until no estimate that is left
/// can beat the k-th of them. It is a <see cref="GreedySearch"/> that follows no edge.
/// </summary>
internal sealed class CandidateReader(NodeReader reader, Beam beam) : IWalk
{
    private readonly List<(double Distance, ulong Rank)> _measured = [];
    private bool _readsWholeBeam;
    private int _k;
    private int _ties;
    private ulong _mostRank;

    /// <summary>Converts the query's exact distances to those that codes estimate.</summary>
    public DistanceScale Scale { get; set; }

    /// <summary>The k-th exact distance so far, as codes would estimate it.</summary>
    public float Radius => Scale.ToSpace(reader.Nearest.Radius);

    public ulong Limit
    {
        get
        {
            if (_readsWholeBeam)
            {
                return beam.Bound;
            }

            if (_ties > Tuned.MostTies(_k))
            {
                return 0;
            }

            return Math.Min(_mostRank, Rank.Of(0, Radius));
        }
    }

    public int Batch => _k - reader.Nearest.Count is > 0 and var missing
        ? Math.Min(missing, GreedySearch.MaxBatch)
        : Tuned.ReadBatch;

    /// <param name="task">The search.</param>
    /// <param name="readsWholeBeam">Whether to go on to the beam's end, as the paper does.</param>
    public void Begin(in SearchTask task, bool readsWholeBeam)
    {
        (_k, _mostRank, _readsWholeBeam) = (task.K, Rank.Of(0, MostRadius(task)), readsWholeBeam);
        _measured.Clear();
        _ties = 0;
    }

    /// <summary>The task's maximum distance as the codes would estimate it; infinite if there is none.</summary>
    public float MostRadius(in SearchTask task) =>
        task.MaxDistance is double most ? Scale.ToSpace(most) : float.PositiveInfinity;

    /// <param name="task">The search.</param>
    /// <param name="margin">
    /// A node is read unless its estimate is this many standard errors beyond the k-th hit.
    /// </param>
    public void Run(in SearchTask task, float margin)
    {
        Begin(task, readsWholeBeam: task.Options.Beam is not null);
        beam.Revisit(_readsWholeBeam ? 0 : margin);
        GreedySearch.Run(beam, this, task.Cancellation);
    }

    public void Visit(ReadOnlySpan<int> nodes, ReadOnlySpan<ulong> ranks)
    {
        reader.Request(nodes);
        for (int i = 0; i < nodes.Length; i++)
        {
            Measure(nodes[i], reader.Read(nodes[i]), ranks[i]);
        }
    }

    /// <summary>Offers a node for the answer, if it passes the filter.</summary>
    public void Measure(int node, NodeRecord record, ulong rank)
    {
        if (Rank.First(rank) == 0)
        {
            double distance = reader.Measure(node, record);
            _measured.Add((distance, rank));
            _ties += distance == reader.Nearest.Radius ? 1 : 0;
        }
    }

    /// <summary>
    /// Whether several different vectors lie at the k-th distance, which estimates cannot put in order.
    /// </summary>
    public bool EndedInTies()
    {
        double radius = reader.Nearest.Radius, tolerance = Math.Abs(radius) * 1e-6;
        ulong previous = Rank.Worst;
        int ties = 0;
        foreach ((double distance, ulong rank) in _measured)
        {
            // Copies of one vector share a code, and so are read one after another, and all of them.
            if (Math.Abs(distance - radius) <= tolerance && rank != previous)
            {
                ties++;
                previous = rank;
            }
        }

        return ties >= Tuned.TiesWorthSettling && double.IsFinite(radius);
    }
}
