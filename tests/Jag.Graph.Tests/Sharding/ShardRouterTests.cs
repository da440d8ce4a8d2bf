using Jag.Sharding;

namespace Jag.Graph.Tests.Sharding;

[Collection(nameof(Shop))]
public sealed class ShardRouterTests(Shop shop)
{
    [Theory]
    [InlineData("", 0xEF46DB3751D8E999)]
    [InlineData("a", 0xD24EC4F1A98C6E5B)]
    [InlineData("abc", 0x44BC2CF5AD770999)]
    public void Text_is_routed_by_its_published_XXH64_hash(string id, ulong hash) =>
        Assert.Equal((int)(hash % 1_000), new ShardRouter(Shop.Schema, "id", 1_000).ShardOfText(id));

    [Theory]
    [InlineData(Shop.ByTenant, "tenant = 't3'", 1)]
    [InlineData(Shop.ByTenant, "price < 50 AND (tenant IN ('t3', 't5') AND sale)", 2)]
    [InlineData(Shop.ByTenant, "tenant = 't3' OR tenant IS NULL", 2)]
    [InlineData(Shop.ByTenant, "tenant IN ('t1', 't2', 't3', 't4', 't5') AND tenant = 't4'", 1)]
    [InlineData(Shop.ByTenant, "tenant IN ()", 1)]
    [InlineData(Shop.ByTenant, "tenant = 't3' OR price < 5", 4)]
    [InlineData(Shop.ByTenant, "NOT tenant = 't3'", 4)]
    [InlineData(Shop.ByTenant, "tenant LIKE 't1%'", 4)]
    [InlineData(Shop.ByTenant, "id = 'sku-7'", 4)]
    [InlineData(Shop.ById, "id = 'sku-7'", 1)]
    public void A_filter_skips_shards_and_loses_no_row(string layout, string text, int mostShards)
    {
        var filter = Filter.Parse(text);

        Assert.InRange(shop[layout].Source.Current.Router.ShardsOf(filter).Count, 1, mostShards);
        Assert.Equal(
            shop[Shop.OneFile].Read(filter).Select(row => row.Row), shop[layout].Read(filter).Select(row => row.Row));
    }

    [Fact]
    public void A_search_for_one_tenant_does_the_work_of_one_shard()
    {
        var index = shop[Shop.ByTenant];
        var filter = Filter.Parse("tenant = 't3'");
        var holder = Assert.Single(index.Source.Current.Segments, shard => shard.CountMatches(filter, default) > 0);

        Assert.Equal(
            holder.Search([0, 0, 0, 0], 5, holder.Bind(filter), new SearchOptions(), bound: null, [], default),
            index.Search([0, 0, 0, 0], 5, filter).Stats);
    }

    [Fact]
    public void A_float_that_equals_an_int_key_is_not_routed_by_its_own_bits()
    {
        var router = new ShardRouter(Shop.Schema, "document", 8);

        int shard = Assert.Single(router.ShardsOf(Filter.Parse("document = 3")));

        Assert.Contains(shard, router.ShardsOf(Filter.Parse("document = 3.0")));
    }

    [Fact]
    public void A_filter_that_needs_no_shard_is_still_checked() =>
        Assert.Throws<FilterException>(
            () => shop[Shop.ByTenant].CountMatches(Filter.Parse("tenant IN () AND prise < 1")));
}
