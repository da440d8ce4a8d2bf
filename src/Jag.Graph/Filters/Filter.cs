using Jag.Filters;

namespace Jag;

/// <summary>A condition on rows. It is immutable, and can be reused with any index and from any thread.</summary>
public sealed class Filter
{
    internal Filter(FilterNode root) => Root = root;

    internal FilterNode Root { get; }

    /// <summary>Owned by the binder, which keeps its work here so that a reused filter is bound once.</summary>
    internal object? Bindings { get; set; }
}
