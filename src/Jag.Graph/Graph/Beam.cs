using System.Runtime.InteropServices;
using Jag.Primitives;
using Jag.Vectors;

namespace Jag.Graph;

/// <summary>
/// GreedySearch's candidate list L: the best few nodes met so far, by <see cref="Rank"/>, and those of them that
/// have not been visited. With a margin it also holds nodes that may be among the best, given their estimates' errors.
/// </summary>
internal sealed class Beam
{
    /// <summary>The best estimates are the lucky ones too; this many standard errors undo that bias.</summary>
    private const float SelectionBias = 0.3f;

    /// <summary>The same for the best by the first stage of their codes, whose errors are wider.</summary>
    private const float RoughSelectionBias = 1;

    /// <summary>The bound comes from estimates, so nodes are held this many errors beyond what it would need.</summary>
    private const float HoldingSlack = 1;

    // Every node that was admitted. Most are beyond the bound by the time of a visit, and never enter the queue.
    private readonly List<Held> _held = [];
    private readonly PriorityQueue<int, ulong> _unvisited = new();

    // Ranks are complemented, so that the worst of the best is on top. An element is the node's place in the offers.
    private readonly PriorityQueue<long, ulong> _best = new();
    private readonly NodeSet _admitted = new();
    private bool _expectsRepeats;
    private long _offered;
    private long _sumOfPlaces;
    private int _queued;
    private int _width;
    private float _margin;
    private float _visitMargin;
    private float _holdingMargin;
    private float _bias;

    /// <summary>
    /// The rank of the last of the best, or of the radius that the beam began with if that is better.
    /// </summary>
    public ulong Bound { get; private set; }

    /// <summary>The estimated distance within which the beam is full of matches; infinite until it is.</summary>
    public float Radius => Rank.First(Bound) == 0 ? Rank.Distance(Bound) : float.PositiveInfinity;

    /// <summary>How many nodes count as the best so far: at most the width, and only those within the radius.</summary>
    public int BestCount => _best.Count;

    /// <summary>The standard error of the node that last became one of the best.</summary>
    public float TypicalError { get; private set; }

    /// <summary>
    /// The mean place of the best among the matches offered, from 0 to 1. It is a half if their order told nothing.
    /// </summary>
    public float Lateness => _sumOfPlaces / Math.Max(1, (float)_best.Count * _offered);

    /// <param name="width">How many nodes count as the best.</param>
    /// <param name="margin">How many errors to take off each estimate; null for the paper's plain beam.</param>
    /// <param name="radius">No node beyond this is wanted, however few are within it.</param>
    public void Reset(int width, float? margin = null, float radius = float.PositiveInfinity)
    {
        _width = width;
        _margin = margin ?? 0;
        _holdingMargin = margin + HoldingSlack ?? 0;
        _bias = margin is null ? 0 : SelectionBias;
        Bound = float.IsPositiveInfinity(radius) ? Rank.Worst : Rank.Of(0, radius);
        _held.Clear();
        _best.Clear();
        _offered = _sumOfPlaces = 0;
        _expectsRepeats = false;
        Revisit(_margin);
    }

    /// <summary>Changes the margin. A wider one does not bring back the nodes that were turned away.</summary>
    public void HoldWithin(float margin) => (_margin, _holdingMargin) = (margin, margin + HoldingSlack);

    /// <summary>From now on a node may be offered twice, as in a walk. A scan spares itself the check.</summary>
    public void ExpectRepeats()
    {
        _expectsRepeats = true;
        _admitted.Clear();
        foreach (Held held in CollectionsMarshal.AsSpan(_held))
        {
            // The bound only falls, so a node that is beyond it cannot come back.
            if (IsWorthHolding(held))
            {
                _admitted.Add(held.Node);
            }
        }
    }

    /// <summary>How many of the best came after so many matches had been offered.</summary>
    public int CountBestAfter(long offered)
    {
        int count = 0;
        foreach ((long place, _) in _best.UnorderedItems)
        {
            count += place >= offered ? 1 : 0;
        }

        return count;
    }

    /// <summary>
    /// Makes every node unvisited, to be visited in the order of its estimate less a margin of errors.
    /// </summary>
    public void Revisit(float margin)
    {
        _visitMargin = margin;
        _unvisited.Clear();
        _queued = 0;
    }

    /// <summary>Scores and offers nodes that pass the filter, and whose cells the estimator has measured.</summary>
    public void OfferMatches(ReadOnlySpan<int> nodes, Estimator estimator)
    {
        Estimates estimates = estimator.EstimateRoughly(nodes);
        long before = _offered;
        _offered += nodes.Length;
        ReadOnlySpan<int> screened = [];
        if (estimator.HasTwoStages)
        {
            screened = estimator.Screen(LikelyRadius(estimates, RoughSelectionBias), _margin);
            estimates = estimator.Refine(ref nodes, screened);
        }

        ReadOnlySpan<float> distances = estimates.Distances, errors = estimates.Errors;
        foreach (int i in estimates.Within(LikelyRadius(estimates, _bias), _holdingMargin))
        {
            Offer(new Held(nodes[i], 0, distances[i], errors[i]), before + (screened.IsEmpty ? i : screened[i]));
        }
    }

    /// <summary>Offers a node by the two parts of its rank.</summary>
    public void Offer(int node, uint first, float estimate, float error = 0) =>
        Offer(new Held(node, first, estimate, error), _offered);

    /// <summary>Takes the best unvisited node, unless it ranks after the limit.</summary>
    public bool TryVisit(ulong limit, out int node, out ulong rank)
    {
        for (; _queued < _held.Count; _queued++)
        {
            if (_held[_queued] is var held && IsWorthHolding(held))
            {
                _unvisited.Enqueue(held.Node, held.RankLess(_visitMargin));
            }
        }

        if (!_unvisited.TryPeek(out node, out rank) || rank > limit)
        {
            return false;
        }

        _unvisited.Dequeue();
        return true;
    }

    private bool IsWorthHolding(in Held held) => held.RankLess(_holdingMargin) <= Bound;

    /// <summary>
    /// The radius once some estimates are in. An empty beam would take the first comers only to drop them.
    /// </summary>
    private float LikelyRadius(Estimates estimates, float bias) =>
        _best.Count < _width ? Math.Min(Radius, estimates.RadiusOfBest(_width, bias)) : Radius;

    private void Offer(in Held held, long place)
    {
        if (IsWorthHolding(held))
        {
            Admit(held, place);
        }
    }

    private void Admit(in Held held, long place)
    {
        ulong rank = held.RankLess(-_bias);

        // A plain beam holds no more than its width, however many nodes tie.
        if ((rank == Bound && _holdingMargin == 0) || (_expectsRepeats && !_admitted.Add(held.Node)))
        {
            return;
        }

        _held.Add(held);
        if (rank >= Bound)
        {
            return;
        }

        TypicalError = held.Error;
        _sumOfPlaces += place;
        if (_best.Count == _width)
        {
            _sumOfPlaces -= _best.DequeueEnqueue(place, ~rank);
        }
        else
        {
            _best.Enqueue(place, ~rank);
        }

        if (_best.Count == _width && _best.TryPeek(out _, out ulong last))
        {
            Bound = ~last;
        }
    }

    private readonly record struct Held(int Node, uint First, float Estimate, float Error)
    {
        public ulong RankLess(float errors) => Rank.Of(First, Estimate - (errors * Error));
    }
}
