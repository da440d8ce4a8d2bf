using Jag.Server.Cluster;
using Microsoft.Extensions.Logging;

namespace Jag.Server;

/// <summary>The settings of a server. Messages name them as the command line does.</summary>
internal sealed record ServerOptions
{
    public const string DefaultUrl = "http://127.0.0.1:8080";
    public const string ApiKeyVariable = "JAG_API_KEY";

    /// <summary>Index files, manifests, and folders of them.</summary>
    public required IReadOnlyList<string> Paths { get; init; }

    /// <summary>Addresses separated by semicolons. Null leaves them to ASP.NET Core's settings.</summary>
    public string? Urls { get; init; }

    public string? ApiKey { get; init; }

    /// <summary>Allows addresses beyond loopback without a key.</summary>
    public bool AllowAnonymous { get; init; }

    /// <summary>How many threads search. More than there are cores, because a search may wait on the disk.</summary>
    public int Threads { get; init; } = 4 * Environment.ProcessorCount;

    /// <summary>How many requests may wait for a thread.</summary>
    public int Queue { get; init; } = 256;

    public TimeSpan Deadline { get; init; } = TimeSpan.FromSeconds(10);

    public long MaxBodyBytes { get; init; } = 16 << 20;

    public int MaxBatch { get; init; } = 1_000;

    public int MaxK { get; init; } = 10_000;

    /// <summary>The most hits that all the searches of a batch may ask for, which bounds a response.</summary>
    public int MaxBatchHits => Math.Max(MaxK, 100_000);

    /// <summary>Serves the files found at the start without verifying them. Later files always are.</summary>
    public bool QuickStart { get; init; }

    /// <summary>Null for one machine.</summary>
    public ClusterSettings? Cluster { get; init; }

    /// <summary>How often the paths are looked at for new files.</summary>
    public TimeSpan PollInterval { get; init; } = TimeSpan.FromMilliseconds(500);

    /// <summary>ASP.NET Core settings that override the environment and appsettings.json.</summary>
    public IReadOnlyDictionary<string, string?> Settings { get; init; } = new Dictionary<string, string?>();

    /// <summary>Receives the log in place of standard error.</summary>
    public ILoggerProvider? Log { get; init; }

    public void Validate()
    {
        Require("--threads", Threads, 1, 4_096);
        Require("--queue", Queue, 0, 1_000_000);
        Require("--deadline", Deadline.TotalSeconds, 0.001, 86_400);
        Require("--max-body", MaxBodyBytes, 1, 1 << 30);
        Require("--max-batch", MaxBatch, 1, 1_000_000);
        Require("--max-k", MaxK, 1, Limits.MaxK);
        if (ApiKey is not null && (ApiKey.Length == 0 || ApiKey.AsSpan().ContainsAnyExceptInRange('!', '~')))
        {
            throw new ArgumentException("The API key must be one line of visible ASCII characters, without spaces.");
        }

        Cluster?.Validate();
    }

    internal static void Require(string option, double value, double least, double most)
    {
        if (!(value >= least && value <= most))
        {
            throw new ArgumentException(FormattableString.Invariant($"{option} is {least} to {most}, not {value}."));
        }
    }
}
