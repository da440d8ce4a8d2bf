using System.Diagnostics.Metrics;
using Microsoft.Extensions.DependencyInjection;
using OpenTelemetry.Metrics;

namespace Jag.Server;

/// <summary>The server's own instruments. Plans, pages and search times come from the library's meter.</summary>
internal sealed class ServerMetrics
{
    private const string MeterName = "Jag.Server";

    private readonly Meter _meter;
    private readonly Counter<long> _rejections;
    private readonly Counter<long> _loads;

    public ServerMetrics(IMeterFactory meters)
    {
        _meter = meters.Create(MeterName);
        _rejections = _meter.CreateCounter<long>(
            "jag.server.rejections", "{request}", "Requests that got no answer, by cause.");
        _loads = _meter.CreateCounter<long>("jag.server.loads", "{file}", "Index files accepted or refused.");

        // A series that starts at zero lets an alert see its first rise.
        _rejections.Add(0, new KeyValuePair<string, object?>("reason", "overloaded"));
        _rejections.Add(0, new KeyValuePair<string, object?>("reason", "deadline"));
    }

    /// <summary>Collects this meter, the library's, Kestrel's and the runtime's for Prometheus.</summary>
    public static void AddTo(IServiceCollection services)
    {
        services.AddMetrics().AddSingleton<ServerMetrics>();
        services.AddOpenTelemetry().WithMetrics(metrics => metrics
            .AddMeter("Jag", "Jag.*", "Microsoft.AspNetCore.Hosting", "System.Runtime")
            .AddView("http.server.request.duration", new ExplicitBucketHistogramConfiguration
            {
                // The stock buckets start at 5 ms, which nearly every search would fall under.
                Boundaries = [0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 0.25, 1, 2.5, 10],
            })
            .AddPrometheusExporter(exporter => exporter.ScrapeResponseCacheDurationMilliseconds = 0));
    }

    public void Observe(string name, string unit, string description, Func<int> value) =>
        _meter.CreateObservableGauge(name, value, unit, description);

    public void CountRejection(string reason) =>
        _rejections.Add(1, new KeyValuePair<string, object?>("reason", reason));

    public void CountLoad(string index, bool accepted) =>
        _loads.Add(1, new("index", index), new("outcome", accepted ? "accepted" : "refused"));
}
