namespace Jag.Graph.Tests;

/// <summary>A small catalogue, built once as one file and twice as shards, and the right answers over it.</summary>
public sealed class Shop : IDisposable
{
    public const string OneFile = "one";
    public const string ById = "by-id";
    public const string ByTenant = "by-tenant";

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("jag-shop");
    private readonly Dictionary<string, JagIndex> _indexes = [];

    public Shop()
    {
        Add(OneFile, new BuildOptions());
        Add(ById, new BuildOptions { Shards = 3 });
        Add(ByTenant, new BuildOptions { Shards = 4, ShardBy = "tenant" });

        void Add(string layout, BuildOptions options)
        {
            string path = Path.Combine(_folder.FullName, layout + ".jag");
            Build(path, Items, options);
            _indexes[layout] = JagIndex.Open(path);
            _indexes[layout].Verify();
        }
    }

    public static Schema Schema { get; } = new(
        4,
        new Field("tenant", FieldType.Keyword),
        new Field("document", FieldType.Int),
        new Field("price", FieldType.Float),
        new Field("sale", FieldType.Bool),
        new Field("fresh", FieldType.Bool),
        new Field("tags", FieldType.Tags));

    public static IReadOnlyList<Product> Items { get; } = MakeItems(1_500, seed: 1);

    public static TheoryData<string> Layouts => [OneFile, ById, ByTenant];

    public static IEnumerable<object[]> LayoutsAndPlans =>
        from layout in new[] { OneFile, ById, ByTenant }
        from plan in Enum.GetValues<SearchPlan>()
        select new object[] { layout, plan };

    public JagIndex this[string layout] => _indexes[layout];

    /// <summary>The coordinates are small whole numbers, so distances are exact and often tie.</summary>
    public static Product[] MakeItems(int count, int seed)
    {
        var random = new Random(seed);
        bool? Flag() => random.Next(5) == 0 ? null : random.Next(2) == 0;
        return [.. Enumerable.Range(0, count).Select(row => new Product(
            row,
            [.. Enumerable.Range(0, Schema.Dimensions).Select(_ => (float)random.Next(-8, 9))],
            random.Next(10) == 0 ? null : $"t{random.Next(12)}",
            random.Next(10) == 0 ? random.Next(1, 40) : 0,
            random.Next(100),
            Flag(),
            Flag()))];
    }

    public static IndexInfo Build(string path, IEnumerable<Product> items, BuildOptions options)
    {
        using var builder = IndexBuilder.Create(path, Schema, options);
        foreach (var item in items)
        {
            builder.Add(item.Id, item.Vector, item.Values);
        }

        return builder.Complete();
    }

    /// <summary>Every item by distance, then row.</summary>
    public static IEnumerable<Product> Nearest(float[] query) => Items.OrderBy(item => item.DistanceTo(query));

    public void Dispose()
    {
        foreach (var index in _indexes.Values)
        {
            index.Dispose();
        }

        _folder.Delete(recursive: true);
    }

    /// <summary>Nine items in ten belong to document 0.</summary>
    public sealed record Product(
        long Row, float[] Vector, string? Tenant, long Document, double Price, bool? Sale, bool? Fresh)
    {
        public string Id => $"sku-{Row}";

        public FieldValue[] Values =>
            [Tenant, Document, Price, Sale ?? FieldValue.Null, Fresh ?? FieldValue.Null, new[] { $"tag{Row % 3}" }];

        public double DistanceTo(float[] query) => Vector.Zip(query, (a, b) => (a - b) * (a - b)).Sum();
    }
}

[CollectionDefinition(nameof(Shop))]
public sealed class ShopUsers : ICollectionFixture<Shop>;
