using Jag.Filters.Binding;
using Jag.Segments;

namespace Jag.Search;

/// <summary>What one search of a segment is to find, and what it may spend.</summary>
internal readonly record struct SearchTask(
    int K, BoundFilter Filter, SearchOptions Options, CancellationToken Cancellation)
{
    public Budget Budget { get; init; }

    /// <summary>The k-th distance that earlier segments have given, which is within the options' maximum.</summary>
    public double? Bound { get; init; }

    /// <summary>No row beyond this is wanted.</summary>
    public double? MaxDistance => Bound ?? Options.MaxDistance;

    /// <summary>The standard errors beyond the budget's margin within which nodes are kept for reading.</summary>
    public float Headroom { get; init; }

    /// <summary>
    /// Whether the search keeps to its budget whatever it meets, as when that budget is being measured.
    /// </summary>
    public bool IsRehearsal { get; init; }

    /// <summary>Whether the search may go beyond its budget when it sees that it must.</summary>
    public bool StopsByEvidence => Options is { Beam: null, Seeds: null } && !IsRehearsal;
}
