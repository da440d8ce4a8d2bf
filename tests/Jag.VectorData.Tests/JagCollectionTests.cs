using System.Text.Json;
using Microsoft.Extensions.AI;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.VectorData;

namespace Jag.VectorData.Tests;

[Collection(nameof(Hotels))]
public sealed class JagCollectionTests(Hotels hotels) : IDisposable
{
    private static readonly float[] Query = [5, 5, 5];

    private readonly string _folder = Directory.CreateTempSubdirectory("jag-collection").FullName;

    private string IndexPath => Path.Combine(_folder, "notes.jag");

    [Fact]
    public async Task Records_come_back_as_they_went_in_and_missing_keys_are_left_out()
    {
        var keys = Hotels.All.Select(hotel => hotel.Key).Prepend(-1);

        var records = await hotels.Collection.GetAsync(keys, new() { IncludeVectors = true }).ToListAsync();

        Assert.Equal(JsonSerializer.Serialize(Hotels.All), JsonSerializer.Serialize(records));
        Assert.Null(await hotels.Collection.GetAsync(-1));
        Assert.True((await hotels.Collection.GetAsync(1_000))!.Vector.IsEmpty);
    }

    [Fact]
    public async Task A_search_filters_skips_and_scores()
    {
        static double Distance(Hotel hotel) => Math.Sqrt(hotel.Vector.ToArray().Sum(x => (x - 5.0) * (x - 5.0)));
        var options = new VectorSearchOptions<Hotel> { Filter = h => h.Stars != 3, Skip = 4, IncludeVectors = true };

        var results = await hotels.Collection.SearchAsync(Query, 6, options).ToListAsync();

        var expected = Hotels.All.Where(hotel => hotel.Stars != 3).OrderBy(Distance).Skip(4).Take(6);
        Assert.Equal(
            expected.Select(hotel => (hotel.Key, hotel.City, Distance(hotel), Distance(hotel))),
            results.Select(found => (found.Record.Key, found.Record.City, found.Score!.Value, Distance(found.Record))));
        Assert.Equal(300, await hotels.Collection.SearchAsync(new Embedding<float>(Query), int.MaxValue).CountAsync());
        Assert.Empty(await hotels.Collection.SearchAsync(Query, int.MaxValue, new() { Skip = 300 }).ToListAsync());
    }

    [Theory]
    [InlineData(null, 1, 0.6, -1)]
    [InlineData(DistanceFunction.CosineSimilarity, 1, 0.6, -1)]
    [InlineData(DistanceFunction.CosineDistance, 0, 0.4, 2)]
    [InlineData(DistanceFunction.DotProductSimilarity, 1, 0.6, -3)]
    [InlineData(DistanceFunction.NegativeDotProductSimilarity, -1, -0.6, 3)]
    [InlineData(DistanceFunction.EuclideanSquaredDistance, 0, 0.8, 16)]
    [InlineData(DistanceFunction.EuclideanDistance, 0, 0.894427, 4)]
    public async Task Scores_and_thresholds_follow_the_distance_function(
        string? function, double first, double second, double third)
    {
        using var store = new JagVectorStore(_folder);
        var collection = store.GetDynamicCollection("notes", Definition(function));
        await collection.BuildAsync(
            new[] { Row("c", -3, 0), Row("a", 1, 0), Row("b", 0.6f, 0.8f) }.ToAsyncEnumerable());
        float[] query = [1, 0];

        var all = await collection.SearchAsync(query, 5).ToListAsync();
        var near = collection.SearchAsync(query, 5, new() { ScoreThreshold = all[1].Score });
        var named = collection.SearchAsync(query, 5, new() { Filter = row => (string?)row["Name"] == "B" });

        Assert.Equal([first, second, third], all.Select(found => found.Score!.Value), (a, b) => Math.Abs(a - b) < 1e-5);
        Assert.Equal(["a", "b"], await near.Select(found => (string?)found.Record["Key"]).ToListAsync());
        Assert.Equal("b", (await named.SingleAsync()).Record["Key"]);
    }

    [Fact]
    public async Task Filtered_records_are_ordered_before_they_are_skipped()
    {
        var options = new FilteredRecordRetrievalOptions<Hotel>
        {
            Skip = 7,
            OrderBy = order => order.Descending(h => h.Stars).Ascending(h => h.City),
        };

        var found = await hotels.Collection.GetAsync(h => h.Open, 60, options).ToListAsync();

        var expected =
            Hotels.All.Where(h => h.Open).OrderByDescending(h => h.Stars).ThenBy(h => h.City, StringComparer.Ordinal);
        Assert.Equal(expected.Skip(7).Take(60).Select(h => h.Key), found.Select(h => h.Key));
    }

    [Fact]
    public async Task A_store_lists_and_describes_its_collections()
    {
        await hotels.Collection.EnsureCollectionExistsAsync();

        Assert.Equal(["hotels"], await hotels.Store.ListCollectionNamesAsync().ToListAsync());
        Assert.True(await hotels.Store.CollectionExistsAsync("hotels"));
        Assert.False(await hotels.Store.GetCollection<int, Hotel>("absent").CollectionExistsAsync());
        Assert.Throws<ArgumentException>(() => hotels.Store.GetCollection<int, Hotel>("../hotels"));
        Assert.Same(hotels.Store, hotels.Store.GetService(typeof(VectorStore)));
        Assert.Null(hotels.Store.GetService(typeof(VectorStore), "key"));
        var metadata =
            (VectorStoreCollectionMetadata)hotels.Collection.GetService(typeof(VectorStoreCollectionMetadata))!;
        Assert.Equal(("jag", "hotels"), (metadata.VectorStoreSystemName, metadata.CollectionName));
    }

    [Fact]
    public async Task A_missing_damaged_or_unfitting_index_is_a_vector_store_exception()
    {
        using var collection = new JagCollection<int, Hotel>(IndexPath);
        Task<VectorStoreException> Failure() => Assert.ThrowsAsync<VectorStoreException>(() => collection.GetAsync(1));

        Assert.IsType<FileNotFoundException>((await Failure()).InnerException);
        await File.WriteAllTextAsync(IndexPath, "not an index");
        Assert.IsType<IndexFormatException>((await Failure()).InnerException);
        using var other = Dynamic();
        await other.BuildAsync(new[] { Row("a", 1, 0) }.ToAsyncEnumerable());
        var error = await Failure();
        Assert.Contains("the metric L2", error.Message, StringComparison.Ordinal);
        Assert.Equal(("notes", "Get"), (error.CollectionName, error.OperationName));
    }

    [Fact]
    public async Task A_rebuild_by_anyone_is_picked_up_while_a_stream_under_way_keeps_the_old_rows()
    {
        using var reader = Dynamic();
        using var writer = Dynamic();
        await writer.BuildAsync(new[] { Row("a", 1, 0), Row("b", 0, 1) }.ToAsyncEnumerable());
        await using var stream = reader.GetAsync(_ => true, 10).GetAsyncEnumerator();
        await stream.MoveNextAsync();

        await writer.BuildAsync(new[] { Row("c", 1, 1) }.ToAsyncEnumerable(), new BuildOptions { Shards = 2 });

        Assert.Equal("C", (await reader.GetAsync("c"))!["Name"]);
        Assert.True(await stream.MoveNextAsync());
        Assert.Equal("b", stream.Current["Key"]);
    }

    [Fact]
    public async Task A_registered_generator_embeds_records_in_batches_and_queries()
    {
        using var generator = new LetterCounter();
        await using var services = new ServiceCollection()
            .AddSingleton<IEmbeddingGenerator<string, Embedding<float>>>(generator)
            .AddJagCollection<Guid, Note>(IndexPath)
            .AddJagVectorStore(_folder, serviceKey: "files")
            .BuildServiceProvider();
        var notes =
            Enumerable.Range(0, 100).Select(i => new Note { Key = new(i, 0, 0, new byte[8]), Text = new('a', i) });

        await services.GetRequiredService<JagCollection<Guid, Note>>().BuildAsync(notes.ToAsyncEnumerable());

        Assert.Equal([64, 36], generator.Batches);
        var fromStore = services.GetRequiredKeyedService<VectorStore>("files").GetCollection<Guid, Note>("notes");
        foreach (var searchable in new[] { services.GetRequiredService<IVectorSearchable<Note>>(), fromStore })
        {
            Assert.Equal("aaa", (await searchable.SearchAsync("banana", 1).SingleAsync()).Record.Text);
        }

        await Assert.ThrowsAsync<NotSupportedException>(
            () => fromStore.GetAsync(Guid.Empty, new() { IncludeVectors = true }));
    }

    [Fact]
    public async Task Default_dates_and_times_are_kept()
    {
        var hotel = new Hotel { Key = 7, Built = default(DateTimeOffset), Vector = Query };
        using var collection = new JagCollection<int, Hotel>(IndexPath);
        await collection.BuildAsync(new[] { hotel }.ToAsyncEnumerable());

        var found = await collection.GetAsync(h => h.Checked == DateOnly.MinValue, 5).SingleAsync();

        Assert.Equal((DateOnly.MinValue, DateTimeOffset.MinValue), (found.Checked, found.Built));
    }

    [Fact]
    public async Task Bad_arguments_are_refused_with_their_cause()
    {
        var text = await Assert.ThrowsAsync<NotSupportedException>(
            async () => await hotels.Collection.SearchAsync("text", 1).ToListAsync());

        Assert.Contains("embedding generator", text.Message, StringComparison.Ordinal);
        Assert.Throws<ArgumentOutOfRangeException>(() => hotels.Collection.GetAsync(_ => true, 0));
        Assert.Throws<NotSupportedException>(() => Dynamic(DistanceFunction.HammingDistance));
    }

    public void Dispose() => Directory.Delete(_folder, recursive: true);

    private static VectorStoreCollectionDefinition Definition(string? function) => new()
    {
        Properties =
        [
            new VectorStoreKeyProperty("Key", typeof(string)),
            new VectorStoreDataProperty("Name", typeof(string)) { IsIndexed = true },
            new VectorStoreVectorProperty("Vector", typeof(float[]), 2) { DistanceFunction = function },
        ],
    };

    private static Dictionary<string, object?> Row(string key, params float[] vector) =>
        new() { ["Key"] = key, ["Name"] = key.ToUpperInvariant(), ["Vector"] = vector };

    private JagCollection<object, Dictionary<string, object?>> Dynamic(string? function = null) =>
        new(IndexPath, new JagCollectionOptions { Definition = Definition(function) });

    public sealed class Note
    {
        [VectorStoreKey]
        public Guid Key { get; set; }

        [VectorStoreData]
        public string Text { get; set; } = "";

        [VectorStoreVector(1, DistanceFunction = DistanceFunction.EuclideanDistance)]
        public string Embedding => Text;
    }

    /// <summary>Embeds a text as its count of the letter a.</summary>
    private sealed class LetterCounter : IEmbeddingGenerator<string, Embedding<float>>
    {
        public List<int> Batches { get; } = [];

        public Task<GeneratedEmbeddings<Embedding<float>>> GenerateAsync(
            IEnumerable<string> values, EmbeddingGenerationOptions? options, CancellationToken cancellationToken)
        {
            var embeddings = new GeneratedEmbeddings<Embedding<float>>(
                values.Select(text => new Embedding<float>(new float[] { text.Count('a') })));
            Batches.Add(embeddings.Count);
            return Task.FromResult(embeddings);
        }

        public object? GetService(Type serviceType, object? serviceKey = null) => null;

        public void Dispose()
        {
        }
    }
}
