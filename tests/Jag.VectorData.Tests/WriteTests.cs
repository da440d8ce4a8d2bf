using Microsoft.Extensions.AI;
using Microsoft.Extensions.VectorData;

namespace Jag.VectorData.Tests;

public sealed class WriteTests : IDisposable
{
    private static readonly float[] East = [1, 0];

    private readonly string _folder = Directory.CreateTempSubdirectory("jag-writes").FullName;
    private readonly JagVectorStore _store;
    private readonly JagCollection<Guid, Item> _items;

    public WriteTests()
    {
        _store = new JagVectorStore(Path.Combine(_folder, "new"));
        _items = _store.GetCollection<Guid, Item>("items");
    }

    public void Dispose()
    {
        _items.Dispose();
        _store.Dispose();
        Directory.Delete(_folder, recursive: true);
    }

    [Fact]
    public async Task A_collection_is_created_written_searched_and_dropped()
    {
        Item[] items = [New("a", 1, 0), New("b", 1, 1), New("c", 0, 1)];
        await Assert.ThrowsAsync<VectorStoreException>(() => _items.UpsertAsync(items));
        await _items.EnsureCollectionExistsAsync();
        await _items.EnsureCollectionExistsAsync();
        Assert.Equal(["items"], await _store.ListCollectionNamesAsync().ToListAsync());
        Assert.Equal("", await NamesAsync(_items));

        await _items.UpsertAsync(items);
        await _items.UpsertAsync(items[0] with { Name = "A", Vector = new float[] { -1, 0 } });
        await _items.DeleteAsync([items[1].Key, Guid.NewGuid()]);
        await _items.UpsertAsync([]);

        Assert.Equal(3, items.Select(item => item.Key).Except([Guid.Empty]).Count());
        Assert.Equal("c A", await NamesAsync(_items));
        await _store.EnsureCollectionDeletedAsync("items");
        await _items.EnsureCollectionDeletedAsync();
        Assert.False(await _items.CollectionExistsAsync());
        await _items.EnsureCollectionExistsAsync();
        Assert.Equal("", await NamesAsync(_items));
    }

    [Fact]
    public async Task A_built_collection_takes_writes_from_two_stores_and_can_be_built_again()
    {
        await _items.BuildAsync(new[] { New("a", 1, 0) with { Key = Guid.NewGuid() } }.ToAsyncEnumerable());
        using var other = new JagCollection<Guid, Item>(Path.Combine(_folder, "new", "items.jag"));

        await _items.UpsertAsync(New("b", 1, 1));
        await other.UpsertAsync(New("c", 0, 1));
        Assert.Equal("a b c", await NamesAsync(_items));

        await _items.BuildAsync(new[] { New("d", 1, 0) }.ToAsyncEnumerable(), new BuildOptions());
        Assert.Equal("d", await NamesAsync(other));
        await _items.BuildAsync(new[] { New("e", 1, 0) }.ToAsyncEnumerable(), new BuildOptions { Shards = 2 });
        await Assert.ThrowsAsync<NotSupportedException>(() => other.UpsertAsync(New("f", 0, 1)));
        await _items.EnsureCollectionDeletedAsync();
        Assert.Empty(Directory.GetFileSystemEntries(Path.Combine(_folder, "new")));
    }

    [Fact]
    public async Task An_indexed_decimal_and_a_default_time_are_kept_and_filtered()
    {
        await _items.EnsureCollectionExistsAsync();
        Item[] items =
        [
            New("a", 1, 0) with { Price = 19.99m },
            New("b", 0, 1) with { Price = 20, Added = DateTimeOffset.UnixEpoch },
        ];
        await _items.UpsertAsync(items);

        var refusal = await Assert.ThrowsAsync<ArgumentException>(
            () => _items.UpsertAsync([New("c", 1, 1), New("d", 1, 1) with { Price = 1m / 3 }]));

        Assert.Contains("'Price' of the record", refusal.Message, StringComparison.Ordinal);
        Assert.Equal("a b", await NamesAsync(_items));
        var cheap = await _items.GetAsync(item => item.Price <= 19.99m, 5).SingleAsync();
        Assert.Equal(("a", 19.99m, default), (cheap.Name, cheap.Price, cheap.Added));
        Assert.Equal("a", (await _items.GetAsync(item => item.Added == default, 5).SingleAsync()).Name);
        Assert.Equal("b", (await _items.GetAsync(item => item.Added > DateTimeOffset.MinValue, 5).SingleAsync()).Name);
    }

    [Fact]
    public async Task An_upsert_embeds_only_its_own_records_and_a_new_property_becomes_a_field()
    {
        using var generator = new CountingGenerator();
        using var store = new JagVectorStore(_folder, new() { EmbeddingGenerator = generator });
        var before = store.GetDynamicCollection("notes", Definition());
        await before.EnsureCollectionExistsAsync();
        await before.UpsertAsync([new() { ["Key"] = 1, ["Text"] = "a" }, new() { ["Key"] = 2, ["Text"] = "bb" }]);

        var after = store.GetDynamicCollection("notes", Definition(new VectorStoreDataProperty("Stars", typeof(int?))));
        await after.EnsureCollectionExistsAsync();
        Assert.Null((await after.GetAsync(1))!["Stars"]);
        await after.UpsertAsync(new Dictionary<string, object?> { ["Key"] = 3, ["Text"] = "ccc", ["Stars"] = 5 });

        Assert.Equal(["a", "bb", "ccc"], generator.Inputs);
        Assert.Equal(3, (await after.GetAsync(note => (int?)note["Stars"] == 5, 5).SingleAsync())["Key"]);

        static VectorStoreCollectionDefinition Definition(params VectorStoreProperty[] more) => new()
        {
            Properties =
            [
                new VectorStoreKeyProperty("Key", typeof(int)),
                new VectorStoreVectorProperty("Text", typeof(string), 2),
                .. more,
            ],
        };
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task The_first_record_sets_the_dimensions_whatever_its_type_declares(bool builds)
    {
        float[] up = [0, 0, 1];
        Item[] items = [.. Enumerable.Range(0, 8).Select(i => New($"{i}", 1, 0, i) with { Key = Guid.NewGuid() })];
        await _items.EnsureCollectionExistsAsync();
        Assert.Empty(await _items.SearchAsync(up, 1).ToListAsync());

        await (builds
            ? _items.BuildAsync(items.ToAsyncEnumerable())
            : Task.WhenAll(items.Select(item => Task.Run(() => _items.UpsertAsync(item)))));

        await Assert.ThrowsAsync<ArgumentException>(() => _items.UpsertAsync(New("declared", 1, 0)));
        await Assert.ThrowsAsync<ArgumentException>(() => _items.SearchAsync(new float[4], 1).ToListAsync().AsTask());
        var error = await Assert.ThrowsAsync<VectorStoreException>(() => NamesAsync(_items));
        Assert.Contains("2 dimensions, but the index has 3", error.Message, StringComparison.Ordinal);
        Assert.Equal(
            items.Select(item => item.Name).Reverse(),
            await _items.SearchAsync(up, 10).Select(found => found.Record.Name).ToListAsync());
    }

    [Fact]
    public async Task A_flat_index_is_searched_exactly()
    {
        // With a beam of one, any other plan would read too few rows to be right.
        var random = new Random(1);
        Item[] items = [.. Enumerable.Range(0, 500).Select(i => New($"{i}", 1, random.NextSingle()))];
        var options = new JagCollectionOptions { Search = new SearchOptions { Beam = 1, Seeds = 1 } };
        using var flat = new JagCollection<Guid, Item>(Path.Combine(_folder, "flat.jag"), options);
        await flat.EnsureCollectionExistsAsync();
        await flat.UpsertAsync(items);

        var found = await flat.SearchAsync(new float[] { 0, 1 }, 100).Select(hit => hit.Record.Name).ToListAsync();

        Assert.Equal(items.OrderByDescending(item => item.Vector.Span[1]).Take(100).Select(item => item.Name), found);
    }

    [Fact]
    public async Task Null_arguments_are_refused_by_name()
    {
        await Assert.ThrowsAsync<ArgumentNullException>("records", () => _items.UpsertAsync(records: null!));
        await Assert.ThrowsAsync<ArgumentNullException>("record", () => _items.UpsertAsync(record: null!));
        await Assert.ThrowsAsync<ArgumentNullException>("keys", () => _items.DeleteAsync(keys: null!));
    }

    private static Item New(string name, params float[] vector) => new() { Name = name, Vector = vector };

    private static async Task<string> NamesAsync(JagCollection<Guid, Item> items) =>
        string.Join(' ', await items.SearchAsync(East, 10).Select(found => found.Record.Name).ToListAsync());

    public sealed record Item
    {
        [VectorStoreKey]
        public Guid Key { get; set; }

        [VectorStoreData]
        public string Name { get; set; } = "";

        [VectorStoreData(IsIndexed = true)]
        public decimal Price { get; set; }

        [VectorStoreData]
        public DateTimeOffset Added { get; set; }

        [VectorStoreVector(2, IndexKind = IndexKind.Flat)]
        public ReadOnlyMemory<float> Vector { get; set; }
    }

    private sealed class CountingGenerator : IEmbeddingGenerator<string, Embedding<float>>
    {
        public List<string> Inputs { get; } = [];

        public Task<GeneratedEmbeddings<Embedding<float>>> GenerateAsync(
            IEnumerable<string> values,
            EmbeddingGenerationOptions? options = null,
            CancellationToken cancellationToken = default)
        {
            string[] texts = [.. values];
            Inputs.AddRange(texts);
            return Task.FromResult(new GeneratedEmbeddings<Embedding<float>>(
                texts.Select(text => new Embedding<float>(new float[] { 1, text.Length }))));
        }

        public object? GetService(Type serviceType, object? serviceKey = null) => null;

        public void Dispose()
        {
        }
    }
}
