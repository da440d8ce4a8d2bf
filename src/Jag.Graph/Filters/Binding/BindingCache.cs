using Jag.Columns;

namespace Jag.Filters.Binding;

/// <summary>
/// Binds filters to one file. The work is kept in the filter, as a chain with a link for each open file that it has
/// met, so it goes when the filter does, and threads share nothing that they write.
/// </summary>
internal sealed class BindingCache(ColumnSet columns)
{
    private readonly BoundFilter _everything = new(Constant.True, columns.Rows.Count);
    private readonly Owner _owner = new();
    private readonly ResolvedSets _resolved = new();

    /// <summary>Prepares a filter for this file, once however often it is used. Null matches every row.</summary>
    /// <exception cref="FilterException">A field is unknown, or a value has the wrong type.</exception>
    public BoundFilter Bind(Filter? filter, CancellationToken cancellation = default)
    {
        if (filter is null)
        {
            return _everything;
        }

        var first = filter.Bindings;
        bool anyClosed = false;
        for (var link = first; link is not null; link = link.Next)
        {
            if (link.Owner == _owner)
            {
                return link.Bound;
            }

            anyClosed |= link.Owner.IsClosed;
        }

        // Two threads may race here. The loser's link is dropped, and it binds again next time.
        var root = new FilterBinder(columns, _resolved, cancellation).Bind(filter.Root);
        var bound = new BoundFilter(root, columns.Rows.Count) { Source = filter.Root };
        filter.Bindings = new Link(_owner, bound, anyClosed ? OpenLinks(first) : first);
        return bound;
    }

    /// <summary>Lets each filter drop its link to this file when it is next bound to another.</summary>
    public void Close()
    {
        _owner.IsClosed = true;
        _resolved.Clear();
    }

    private static Link? OpenLinks(Link? link)
    {
        Link? open = null;
        for (; link is not null; link = link.Next)
        {
            open = link.Owner.IsClosed ? open : new Link(link.Owner, link.Bound, open);
        }

        return open;
    }

    internal sealed class Owner
    {
        public bool IsClosed { get; set; }
    }

    internal sealed record Link(Owner Owner, BoundFilter Bound, Link? Next);
}
