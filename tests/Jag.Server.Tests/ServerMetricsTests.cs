namespace Jag.Server.Tests;

public sealed class ServerMetricsTests(ShopServer shop) : IClassFixture<ShopServer>
{
    [Fact]
    public async Task Prometheus_gets_latency_plans_pages_and_rejections()
    {
        var server = shop.Running;
        await server.SearchAsync(new { vector = Shop.Origin, plan = "exact" });
        await server.SearchAsync(new { vector = Shop.Origin, plan = "exact" });
        await server.SearchAsync("{");

        string metrics = (await server.GetAsync("/metrics")).Text;

        Assert.Matches("""jag_search_duration_seconds_count\{.*plan="exact".*\} 2\b""", metrics);
        Assert.Matches("""jag_search_pages_sum\{.*\} [1-9]""", metrics);
        Assert.Matches("""jag_server_rejections_total\{.*reason="bad_request".*\} 1\b""", metrics);
        Assert.Matches("""jag_server_loads_total\{.*outcome="accepted".*\} 1\b""", metrics);
        Assert.Matches("""http_server_request_duration_seconds_count\{.*/indexes/\{name\}/search""", metrics);
    }
}
