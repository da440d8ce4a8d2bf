using Jag.Server.Catalog;

namespace Jag.Server.Execution;

/// <summary>Where the work on an index is done: in this process, or across a cluster.</summary>
internal interface IEngine
{
    /// <summary>How long a build stays open after a new one has taken its place.</summary>
    TimeSpan KeepReplacedBuilds { get; }

    Task<Answer[]> SearchAsync(OpenBuild build, IReadOnlyList<SearchCall> searches, Deadline deadline);

    Task<long> CountAsync(OpenBuild build, FilterText filter, Deadline deadline);

    Task<IndexRecord?> GetAsync(OpenBuild build, string id, Deadline deadline);

    /// <summary>Checks a whole build. Returns false if that cannot be done yet, and throws if it is damaged.</summary>
    Task<bool> VerifyAsync(OpenBuild build, CancellationToken stopping);
}

/// <summary>The result of one search.</summary>
/// <param name="Result">The hits and counters.</param>
/// <param name="MissingShards">The shards that did not answer, if the search allowed that and some did not.</param>
internal readonly record struct Answer(SearchResult Result, IReadOnlyList<int>? MissingShards = null);
