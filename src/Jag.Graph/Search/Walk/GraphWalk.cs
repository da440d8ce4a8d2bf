using Jag.Graph;
using Jag.Primitives;
using Jag.Search.Planning;
using Jag.Segments;
using Jag.Storage;

namespace Jag.Search.Walk;

/// <summary>
/// Runs the paper's <see cref="Query"/> on node pages. With a beam of fixed width a visit measures a node and follows
/// its edges, as in the paper. Otherwise it only follows the edges, and the few nodes that may be hits are read later.
/// </summary>
internal sealed class GraphWalk(
    NodePages pages, NodeReader reader, CandidateReader candidates, Beam beam, Query query) : IWalk
{
    private readonly RecentNodes _recent = new();
    private readonly Buffer<int> _neighbours = new();
    private bool _measures;
    private long _mostVisits;
    private long _passing;

    public long Expanded { get; private set; }

    /// <summary>How many neighbours were met for the first time.</summary>
    public long Neighbours { get; private set; }

    /// <summary>The share of them that the filter let through.</summary>
    public double PassingShare => Neighbours == 0 ? 1 : (double)_passing / Neighbours;

    public ulong Limit => Expanded < _mostVisits ? beam.Bound : 0;

    public int Batch { get; private set; }

    public void Reset() => Expanded = Neighbours = _passing = 0;

    public void FromEntry(in SearchTask task, int entry)
    {
        Begin(task, batch: 1, hasFixedBeam: true);
        _mostVisits = long.MaxValue;
        Offer([entry]);
        query.Run(this, task.Cancellation);
    }

    /// <summary>Walks from the matches that the beam holds.</summary>
    /// <param name="task">The search.</param>
    /// <param name="slack">It visits a node that is no more than this many standard errors beyond the k best.</param>
    /// <param name="mostVisits">It gives up after so many, unless the beam's width is fixed.</param>
    public void FromSeeds(in SearchTask task, float slack, long mostVisits)
    {
        bool hasFixedBeam = task.Options.Beam is not null;
        if (!hasFixedBeam)
        {
            beam.HoldWithin(Math.Max(slack, task.Budget.Margin));
        }

        Begin(task, Tuned.WalkBatch, hasFixedBeam);
        _mostVisits = hasFixedBeam ? long.MaxValue : mostVisits;
        beam.Revisit(hasFixedBeam ? 0 : slack);
        query.Run(this, task.Cancellation);
    }

    public void Visit(ReadOnlySpan<int> nodes, ReadOnlySpan<ulong> ranks)
    {
        reader.Request(nodes, _measures ? NodeParts.Whole : NodeParts.Edges);
        Span<int> neighbours = _neighbours.Take(nodes.Length * pages.Layout.Degree);
        int fresh = 0;
        for (int i = 0; i < nodes.Length; i++)
        {
            NodeRecord record = reader.Read(nodes[i]);
            if (_measures)
            {
                candidates.Measure(nodes[i], record, ranks[i]);
            }

            fresh += _recent.KeepNew(pages.Edges(record, nodes[i]), neighbours[fresh..]);
        }

        Expanded += nodes.Length;
        Offer(neighbours[..fresh]);
    }

    private void Begin(in SearchTask task, int batch, bool hasFixedBeam)
    {
        (Batch, _measures) = (batch, hasFixedBeam);
        _recent.Clear();
        candidates.Begin(task, readsWholeBeam: hasFixedBeam);

        // After a scan by evidence the beam holds k matches, or all there are, so no other row has a place in it.
        query.Begin(task.Filter, matchesOnly: !hasFixedBeam);
    }

    private void Offer(Span<int> nodes)
    {
        Neighbours += nodes.Length;
        _passing += query.Offer(nodes);
    }
}
