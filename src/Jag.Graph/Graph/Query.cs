using Jag.Filters.Binding;
using Jag.Primitives;
using Jag.Vectors;

namespace Jag.Graph;

/// <summary>
/// The paper's Algorithm 2: <see cref="GreedySearch"/> under the comparator D_F, which orders nodes by their filter
/// distance and then by their vector distance. Unlike the paper we estimate the vector distance from a node's code, so
/// that only the visited nodes need be read.
/// </summary>
internal sealed class Query(Estimator estimator, Beam beam, FilterScratch scratch)
{
    private readonly Buffer<uint> _filterDistances = new();
    private BoundFilter _filter = null!;
    private bool _matchesOnly;

    /// <param name="filter">The query's filter. The estimator already has its vector.</param>
    /// <param name="matchesOnly">Whether nodes that fail the filter are kept out even of a beam that has room.</param>
    public void Begin(BoundFilter filter, bool matchesOnly)
    {
        (_filter, _matchesOnly) = (filter, matchesOnly || filter.MatchesAll);
        beam.ExpectRepeats();
    }

    /// <summary>Walks from the nodes in the beam. Each visit must <see cref="Offer"/> the node's neighbours.</summary>
    public void Run(IWalk walk, CancellationToken cancellation) => GreedySearch.Run(beam, walk, cancellation);

    /// <summary>Offers nodes to the beam by their rank under D_F. It overwrites the list.</summary>
    /// <returns>How many of them were scored.</returns>
    public int Offer(Span<int> nodes)
    {
        uint worst = _matchesOnly ? 0 : Rank.First(beam.Bound);
        Span<uint> filterDistances = _filterDistances.Take(nodes.Length);
        if (!_filter.MatchesAll)
        {
            _filter.Distances(nodes, filterDistances, scratch);
            nodes = nodes[..KeepWithin(worst, nodes, filterDistances)];
        }

        if (worst == 0)
        {
            estimator.Prepare(nodes);
            beam.OfferMatches(nodes, estimator);
            return nodes.Length;
        }

        Estimates estimates = estimator.Estimate(nodes);
        for (int i = 0; i < nodes.Length; i++)
        {
            beam.Offer(nodes[i], filterDistances[i], estimates.Distances[i], estimates.Errors[i]);
        }

        return nodes.Length;
    }

    /// <summary>
    /// The filter distance comes first in the order, so it alone can rule a node out, with no code read.
    /// </summary>
    private static int KeepWithin(uint worst, Span<int> nodes, Span<uint> filterDistances)
    {
        int kept = 0;
        for (int i = 0; i < nodes.Length; i++)
        {
            uint distance = filterDistances[i];
            nodes[kept] = nodes[i];
            filterDistances[kept] = distance;
            kept += distance <= worst ? 1 : 0;
        }

        return kept;
    }
}
