using Microsoft.Extensions.VectorData;
using Microsoft.Extensions.VectorData.ProviderServices;

namespace Jag.VectorData;

/// <summary>Orders records by their properties: nulls first, and text by ordinal.</summary>
internal sealed class RecordOrder<TRecord>(
    CollectionModel model, FilteredRecordRetrievalOptions<TRecord>.OrderByDefinition definition) : IComparer<TRecord>
    where TRecord : class
{
    private const int ChunkRecords = 4_096;

    private readonly (PropertyModel Property, bool Ascending)[] _keys =
        [.. definition.Values.Select(key => (model.GetDataOrKeyProperty(key.PropertySelector), key.Ascending))];

    /// <summary>The first <paramref name="count"/> records, ties in input order. Memory follows that count.</summary>
    public IEnumerable<TRecord> First(IEnumerable<TRecord> records, int count) =>
        records.Chunk(Math.Max(count, ChunkRecords))
            .Aggregate(Array.Empty<TRecord>(), (best, chunk) => [.. best.Concat(chunk).Order(this).Take(count)]);

    public int Compare(TRecord? x, TRecord? y)
    {
        foreach (var (property, ascending) in _keys)
        {
            var (a, b) = (property.GetValueAsObject(x!), property.GetValueAsObject(y!));
            int order = a is string || b is string
                ? string.CompareOrdinal((string?)a, (string?)b)
                : Comparer<object>.Default.Compare(a, b);
            if (order != 0)
            {
                return ascending ? order : -order;
            }
        }

        return 0;
    }
}
