using System.Diagnostics.CodeAnalysis;
using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using System.Text.Json;
using Jag.VectorData.Filters;
using Jag.VectorData.Mapping;
using Microsoft.Extensions.VectorData;
using Microsoft.Extensions.VectorData.ProviderServices;

namespace Jag.VectorData;

/// <summary>An index as a collection of records. It is safe for any number of threads.</summary>
/// <typeparam name="TKey">String, int, long, ulong or Guid; object for dynamic records.</typeparam>
/// <typeparam name="TRecord">An attributed or defined class, or <c>Dictionary&lt;string, object?&gt;</c>.</typeparam>
[SuppressMessage("Naming", "CA1711", Justification = "The abstraction calls it a collection.")]
[SuppressMessage("ApiDesign", "RS0026", Justification = "The abstraction sets these overloads.")]
public sealed partial class JagCollection<TKey, TRecord>
    : VectorStoreCollection<TKey, TRecord>, IKeywordHybridSearchable<TRecord>
    where TKey : notnull
    where TRecord : class
{
    private readonly IndexSource _source;
    private readonly bool _ownsSource;
    private readonly CollectionModel _model;
    private readonly SearchOptions _search;
    private RecordMapper<TRecord>? _mapper;

    /// <summary>Checks the record type. The file is opened on first use, and again after each rebuild.</summary>
    /// <param name="path">The index: a file, a manifest of shards, or the folder of a live index.</param>
    /// <param name="options">The settings; null means the defaults.</param>
    public JagCollection(string path, JagCollectionOptions? options = null)
        : this(new IndexSource(Path.GetFullPath(path)), options ?? new JagCollectionOptions(), ownsSource: true)
    {
    }

    internal JagCollection(IndexSource source, JagCollectionOptions options, bool ownsSource)
    {
        _source = source;
        _ownsSource = ownsSource;
        _model = typeof(TRecord) == typeof(Dictionary<string, object?>)
            ? new JagModelBuilder().BuildDynamic(
                options.Definition ?? throw new ArgumentException("Dynamic records need a definition."),
                options.EmbeddingGenerator)
            : new JagModelBuilder().Build(
                typeof(TRecord), typeof(TKey), options.Definition, options.EmbeddingGenerator);
        _ = Scoring.For(_model.VectorProperty.DistanceFunction, Metric.Cosine);
        _search = options.Search ?? new SearchOptions();
        if (_model.VectorProperty.IndexKind == IndexKind.Flat && _search.Plan == SearchPlan.Auto)
        {
            _search = _search with { Plan = SearchPlan.Exact };
        }

        Name = Path.GetFileNameWithoutExtension(source.Path);
    }

    /// <summary>The file's name, without its extension.</summary>
    public override string Name { get; }

    /// <inheritdoc/>
    public override async IAsyncEnumerable<VectorSearchResult<TRecord>> SearchAsync<TInput>(
        TInput searchValue,
        int top,
        VectorSearchOptions<TRecord>? options = null,
        [EnumeratorCancellation] CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(searchValue);
        ArgumentOutOfRangeException.ThrowIfLessThan(top, 1);
        options ??= new VectorSearchOptions<TRecord>();
        CheckIncludeVectors(options.IncludeVectors);
        var property = _model.GetVectorPropertyOrSingle(options);
        var query = await Embeddings.OfQueryAsync(property, searchValue, cancellationToken).ConfigureAwait(false);
        var search = _search with { Text = null, IncludeVectors = options.IncludeVectors };
        var results = Run("Search", (index, mapper) =>
            Search(index, query, top, options.Skip, options.Filter, search, cancellationToken)
                .TakeWhile(result => mapper.Scoring.Passes(result.Score!.Value, options.ScoreThreshold))
                .ToList());
        foreach (var result in results)
        {
            yield return result;
        }
    }

    /// <summary>Ranks by the vector and the keywords together. A higher score is better.</summary>
    /// <inheritdoc/>
    public async IAsyncEnumerable<VectorSearchResult<TRecord>> HybridSearchAsync<TInput>(
        TInput searchValue,
        ICollection<string> keywords,
        int top,
        HybridSearchOptions<TRecord>? options = null,
        [EnumeratorCancellation] CancellationToken cancellationToken = default)
        where TInput : notnull
    {
        ArgumentNullException.ThrowIfNull(searchValue);
        ArgumentNullException.ThrowIfNull(keywords);
        ArgumentOutOfRangeException.ThrowIfLessThan(top, 1);
        options ??= new HybridSearchOptions<TRecord>();
        CheckIncludeVectors(options.IncludeVectors);
        var words = _model.GetFullTextDataPropertyOrSingle(options.AdditionalProperty);
        var property = _model.GetVectorPropertyOrSingle<TRecord>(new() { VectorProperty = options.VectorProperty });
        var query = await Embeddings.OfQueryAsync(property, searchValue, cancellationToken).ConfigureAwait(false);
        var results = Run("HybridSearch", (index, mapper) =>
        {
            var search = _search with
            {
                Text = string.Join(' ', keywords),
                TextField = mapper.TextFieldOf(words),
                IncludeVectors = options.IncludeVectors,
            };
            return Search(index, query, top, options.Skip, options.Filter, search, cancellationToken)
                .TakeWhile(result => !(result.Score < options.ScoreThreshold))
                .ToList();
        });
        foreach (var result in results)
        {
            yield return result;
        }
    }

    /// <inheritdoc/>
    public override Task<TRecord?> GetAsync(
        TKey key, RecordRetrievalOptions? options = null, CancellationToken cancellationToken = default)
    {
        cancellationToken.ThrowIfCancellationRequested();
        string id = FieldConverter.ToId(key);
        bool includeVector = CheckIncludeVectors(options?.IncludeVectors == true);
        return Task.FromResult(
            Run("Get", (index, mapper) => index.Get(id) is { } row ? mapper.Read(row, includeVector) : null));
    }

    /// <inheritdoc/>
    public override IAsyncEnumerable<TRecord> GetAsync(
        Expression<Func<TRecord, bool>> filter,
        int top,
        FilteredRecordRetrievalOptions<TRecord>? options = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(filter);
        ArgumentOutOfRangeException.ThrowIfLessThan(top, 1);
        options ??= new FilteredRecordRetrievalOptions<TRecord>();
        CheckIncludeVectors(options.IncludeVectors);
        return StreamAsync(filter, top, options, cancellationToken);
    }

    /// <inheritdoc/>
    public override Task<bool> CollectionExistsAsync(CancellationToken cancellationToken = default) =>
        Task.FromResult(SharedIndex.Exists(_source.Path));

    /// <inheritdoc/>
    public override object? GetService(Type serviceType, object? serviceKey = null)
    {
        ArgumentNullException.ThrowIfNull(serviceType);
        if (serviceKey is not null)
        {
            return null;
        }

        return serviceType == typeof(VectorStoreCollectionMetadata)
            ? new VectorStoreCollectionMetadata
            {
                VectorStoreSystemName = JagVectorStore.SystemName,
                VectorStoreName = Path.GetDirectoryName(_source.Path),
                CollectionName = Name,
            }
            : serviceType.IsInstanceOfType(this) ? this : null;
    }

    /// <inheritdoc/>
    protected override void Dispose(bool disposing)
    {
        if (disposing && _ownsSource)
        {
            _source.Dispose();
        }

        base.Dispose(disposing);
    }

    private async IAsyncEnumerable<TRecord> StreamAsync(
        Expression<Func<TRecord, bool>> filter,
        int top,
        FilteredRecordRetrievalOptions<TRecord> options,
        [EnumeratorCancellation] CancellationToken cancellation)
    {
        const string operation = "Get";
        using var index = Guard(operation, _source.Acquire);
        using var records = Guard(operation, () =>
        {
            var mapper = MapperOf(index);
            var matches = index.Read(FilterTranslator.Translate(filter, _model, mapper.FieldTypes)).Select(row =>
            {
                cancellation.ThrowIfCancellationRequested();
                return mapper.Read(row, options.IncludeVectors);
            });
            if (options.OrderBy?.Invoke(new()) is { Values.Count: > 0 } order)
            {
                int needed = (int)Math.Min((long)top + options.Skip, int.MaxValue);
                matches = new RecordOrder<TRecord>(_model, order).First(matches, needed);
            }

            return matches.Skip(options.Skip).Take(top).GetEnumerator();
        });
        while (Guard(operation, records.MoveNext))
        {
            yield return records.Current;
        }
    }

    private IEnumerable<VectorSearchResult<TRecord>> Search(
        JagIndex index,
        ReadOnlyMemory<float> query,
        int top,
        int skip,
        Expression<Func<TRecord, bool>>? where,
        SearchOptions search,
        CancellationToken cancellation)
    {
        var mapper = MapperOf(index);
        var filter = where is null ? null : FilterTranslator.Translate(where, _model, mapper.FieldTypes);
        if (index.Count == 0)
        {
            // Its first record will decide its dimensions.
            return [];
        }

        mapper.CheckDimensionsOf(query.Span);
        int k = (int)Math.Min((long)top + skip, index.Count);
        return index.Search(query.Span, k, filter, search with { Select = mapper.FieldNames }, cancellation).Hits
            .Skip(skip)
            .Select(hit => mapper.Read(hit));
    }

    private bool CheckIncludeVectors(bool include) =>
        include && !JagModelBuilder.IsVector(_model.VectorProperty.Type)
            ? throw new NotSupportedException(
                $"'{_model.VectorProperty.ModelName}' holds the input of an embedding, so it cannot return the vector.")
            : include;

    private RecordMapper<TRecord> MapperOf(JagIndex index) =>
        _mapper is { } known && known.Schema == index.Schema
            ? known
            : _mapper = new RecordMapper<TRecord>(_model, index);

    private T Run<T>(string operation, Func<JagIndex, RecordMapper<TRecord>, T> work) => Guard(operation, () =>
    {
        using var index = _source.Acquire();
        return work(index, MapperOf(index));
    });

    /// <summary>
    /// Reports a missing or damaged file, or data that does not fit the record, as the contract asks.
    /// </summary>
    private T Guard<T>(string operation, Func<T> work)
    {
        try
        {
            return work();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or InvalidDataException
            or FormatException or OverflowException or JsonException)
        {
            throw JagVectorStore.Failure(operation, _source.Path, error);
        }
    }
}
