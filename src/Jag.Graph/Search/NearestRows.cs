using Jag.Primitives;

namespace Jag.Search;

/// <summary>A row with its exact distance. The order is the contract's: by distance, then row.</summary>
internal readonly record struct Neighbour(double Distance, int Row, int Node)
{
    public bool IsBefore(in Neighbour other) =>
        Distance < other.Distance || (Distance == other.Distance && Row < other.Row);
}

/// <summary>The k nearest rows of those offered. Its memory follows the rows it holds, not k.</summary>
internal sealed class NearestRows
{
    private readonly PriorityQueue<byte, FarthestFirst> _rows = new();
    private readonly NodeSet _nodes = new();
    private int _k;

    public int Count => _rows.Count;

    /// <summary>The distance of the k-th nearest row; infinite until there are k.</summary>
    public double Radius { get; private set; }

    public void Reset(int k)
    {
        _k = k;
        _rows.Clear();
        Radius = double.PositiveInfinity;
    }

    public void Offer(in Neighbour row)
    {
        if (row.Distance > Radius)
        {
            return;
        }

        if (_rows.Count < _k)
        {
            _rows.Enqueue(0, new FarthestFirst(row));
        }
        else
        {
            _rows.EnqueueDequeue(0, new FarthestFirst(row));
        }

        if (_rows.Count == _k && _rows.TryPeek(out _, out FarthestFirst farthest))
        {
            Radius = farthest.Row.Distance;
        }
    }

    /// <summary>Offers rows that may be held already.</summary>
    public void Merge(ReadOnlySpan<Neighbour> rows)
    {
        _nodes.Clear();
        foreach ((_, FarthestFirst held) in _rows.UnorderedItems)
        {
            _nodes.Add(held.Row.Node);
        }

        foreach (Neighbour row in rows)
        {
            if (_nodes.Add(row.Node))
            {
                Offer(row);
            }
        }
    }

    public bool Contains(int node)
    {
        foreach ((_, FarthestFirst held) in _rows.UnorderedItems)
        {
            if (held.Row.Node == node)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Moves all <see cref="Count"/> rows out, nearest first.</summary>
    public void Drain(Span<Neighbour> rows)
    {
        while (_rows.TryDequeue(out _, out FarthestFirst farthest))
        {
            rows[_rows.Count] = farthest.Row;
        }
    }

    private readonly record struct FarthestFirst(Neighbour Row) : IComparable<FarthestFirst>
    {
        public int CompareTo(FarthestFirst other) => other.Row.IsBefore(Row) ? -1 : Row.IsBefore(other.Row) ? 1 : 0;
    }
}
