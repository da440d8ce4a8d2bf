using System.Runtime.InteropServices;

namespace Jag.Server.Tests.Http;

public sealed class SearchRouteTests(ShopServer shop) : IClassFixture<ShopServer>
{
    private readonly RunningServer _server = shop.Running;

    [Theory]
    [InlineData("auto")]
    [InlineData("graph")]
    [InlineData("scan")]
    [InlineData("exact")]
    public async Task A_search_gives_the_nearest_matches_and_its_counters(string plan)
    {
        var reply = await _server.SearchAsync(new { vector = Shop.Origin, k = 3, filter = "price >= 98", plan });

        Assert.Equal([98, 99, 198], reply.Rows);
        Assert.Equal("""{"row":98,"id":"sku-98","distance":9604}""", reply.Hits[0].GetRawText());
        var stats = reply.Json.GetProperty("stats");
        Assert.True(stats.GetProperty("pages").GetInt32() > 0);
        Assert.Matches(plan == "auto" ? "graph|scan|exact" : plan, stats.GetProperty("plan").GetString());
    }

    [Theory]
    [InlineData("""{"vector":[0,0,0,0]}""")]
    [InlineData("""{"vector":[0,0,0,0],"k":10,"filter":"","parameters":{},"select":[],"recall":0.95}""")]
    [InlineData("\uFEFF {\"vector\":[0.0,-0,0e0,1e-60],\"k\":10.0,\"filter\":null,\"groupBy\":null}\n")]
    public async Task The_defaults_are_ten_hits_of_all_rows(string body) =>
        Assert.Equal(Enumerable.Range(0, 10), (await _server.SearchAsync(body)).Rows);

    [Fact]
    public async Task A_vector_may_come_in_base64()
    {
        string vector = Convert.ToBase64String(MemoryMarshal.AsBytes<float>([41.75f, 0, 0, 0]));

        Assert.Equal([42, 41, 43], (await _server.SearchAsync(new { vector, k = 3 })).Rows);
    }

    [Theory]
    [InlineData("big = @v", "9007199254740993", new[] { 1 })]
    [InlineData("big IN @v", "[9007199254740995,9007199254740993]", new[] { 1, 3 })]
    [InlineData("big > @v", "9223372036854775807", new int[0])]
    [InlineData("at = @v", "\"2023-11-14T22:13:20.123456790Z\"", new[] { 1 })]
    [InlineData("rating < @v", "0.8", new[] { 1, 3 })]
    [InlineData("brand = @v", "\"x' OR brand != 'x\"", new int[0])]
    [InlineData("sale = @v AND price < 4 AND brand = 'brand-0'", "true", new[] { 0, 3 })]
    public async Task Parameters_reach_the_filter_exactly(string filter, string value, int[] rows)
    {
        var parameters = new { v = JsonElement.Parse(value) };

        Assert.Equal(rows, (await _server.SearchAsync(new { vector = Shop.Origin, filter, parameters })).Rows);
    }

    [Fact]
    public async Task Selected_fields_and_the_vector_come_back_exactly()
    {
        var reply = await _server.SearchAsync(
            new { vector = new[] { 1, 0, 0, 0 }, k = 1, select = new[] { "big", "at" }, includeVectors = true });

        var hit = Assert.Single(reply.Hits);
        Assert.Equal(
            """{"big":9007199254740993,"at":"2023-11-14T22:13:20.12345679Z"}""",
            hit.GetProperty("fields").GetRawText());
        Assert.Equal("[1,0,0,0]", hit.GetProperty("vector").GetRawText());
    }

    [Fact]
    public async Task A_maximum_distance_cuts_the_hits() =>
        Assert.Equal([0, 1, 2], (await _server.SearchAsync(new { vector = Shop.Origin, maxDistance = 4 })).Rows);

    [Fact]
    public async Task Grouping_keeps_the_best_hit_of_each_value() => Assert.Equal(
        [0, 10, 20], (await _server.SearchAsync(new { vector = Shop.Origin, k = 3, groupBy = "brand" })).Rows);

    [Fact]
    public async Task A_search_by_id_leaves_that_row_out() =>
        Assert.Equal([49, 51, 48], (await _server.SearchAsync(new { like = "sku-50", k = 3 })).Rows);

    [Theory]
    [InlineData("""{"filter":"price < @p","parameters":{"p":7}}""", 21)]
    [InlineData("{}", Shop.Rows)]
    [InlineData("", Shop.Rows)]
    public async Task A_count_is_exact(string body, int count) => Assert.Equal(
        count, (await _server.PostAsync("/indexes/shop/count", body)).Json.GetProperty("count").GetInt32());

    [Fact]
    public async Task A_long_batch_keeps_its_order_and_each_search_its_own_parameters()
    {
        var searches = Enumerable.Range(0, 200).Select(least => new
        {
            vector = Shop.Origin,
            k = 100,
            filter = "big >= @least",
            parameters = new { least = Shop.Big + least },
        });

        var reply = await _server.PostAsync("/indexes/shop/search/batch", new { searches });

        Assert.Equal(
            Enumerable.Range(0, 200).Select(least => Enumerable.Range(least, 100).ToList()),
            reply.Json.GetProperty("results").EnumerateArray().Select(Reply.RowsOf));
    }

    [Theory]
    [InlineData("[]", 0)]
    [InlineData("""{"searches":[]}""", 0)]
    [InlineData("""[{"like":"sku-1"},{"vector":[0,0,0,0]}]""", 2)]
    public async Task A_batch_may_be_empty_or_a_bare_array(string body, int results) => Assert.Equal(
        results,
        (await _server.PostAsync("/indexes/shop/search/batch", body)).Json.GetProperty("results").GetArrayLength());
}
