namespace Jag.Filters.Binding;

/// <summary>Removes the repeats among lists that are appended one after another, before they can pile up.</summary>
internal struct NodeUnion(List<int> nodes, FilterScratch scratch, int limit)
{
    private readonly int _start = nodes.Count;
    private int _distinct;
    private int _parts;

    public void PartAdded()
    {
        _parts++;
        if (nodes.Count - _start - _distinct > limit)
        {
            Finish();
        }
    }

    public void Finish()
    {
        if (_parts > 1)
        {
            scratch.Deduplicate(nodes, _start, limit);
            _distinct = nodes.Count - _start;
        }
    }
}
