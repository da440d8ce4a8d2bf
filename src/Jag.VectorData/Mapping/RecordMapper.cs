using Microsoft.Extensions.AI;
using Microsoft.Extensions.VectorData;
using Microsoft.Extensions.VectorData.ProviderServices;

namespace Jag.VectorData.Mapping;

/// <summary>Turns the rows of one index into records. It first checks that the two fit.</summary>
internal sealed class RecordMapper<TRecord>
    where TRecord : class
{
    private readonly CollectionModel _model;
    private readonly Dictionary<PropertyModel, FieldType> _types = [];

    public RecordMapper(CollectionModel model, JagIndex index)
    {
        _model = model;
        Schema = index.Schema;
        var vector = model.VectorProperty;
        Scoring = Scoring.For(vector.DistanceFunction, index.Metric);
        if (Scoring.Metric != index.Metric)
        {
            throw new InvalidDataException(
                $"'{vector.ModelName}' has the metric {Scoring.Metric}, but the index has {index.Metric}.");
        }

        foreach (var property in model.DataProperties)
        {
            var field = index.Schema.Fields.FirstOrDefault(field => field.Name == property.StorageName)
                ?? throw new InvalidDataException(
                    $"The index has no field '{property.StorageName}'. Set the property's StorageName to one of: "
                    + string.Join(", ", index.Schema.Fields.Select(field => field.Name)));
            _types[property] = FieldConverter.CanRead(property.Type, field.Type)
                ? field.Type
                : throw new InvalidDataException(
                    $"'{property.ModelName}' cannot take the values of the {field.Type} field '{field.Name}'.");
        }

        FieldNames = [.. model.DataProperties.Select(property => property.StorageName)];
    }

    public Schema Schema { get; }

    public Scoring Scoring { get; }

    public string[] FieldNames { get; }

    public IReadOnlyDictionary<PropertyModel, FieldType> FieldTypes => _types;

    /// <summary>A query that fits the record type, and not the index, shows that these two do not fit.</summary>
    public void CheckDimensionsOf(ReadOnlySpan<float> query)
    {
        var vector = _model.VectorProperty;
        if (query.Length == vector.Dimensions && query.Length != Schema.Dimensions)
        {
            throw new InvalidDataException(
                $"'{vector.ModelName}' has {vector.Dimensions} dimensions, but the index has {Schema.Dimensions}.");
        }
    }

    /// <summary>The field that holds the words of a property.</summary>
    public string TextFieldOf(DataPropertyModel property) =>
        Schema.Fields.FirstOrDefault(field => field.Type is FieldType.Text or FieldType.Unstemmed
            && (field.Name == property.StorageName || field.Name == FieldConverter.WordsFieldOf(property)))?.Name
        ?? throw new InvalidDataException(
            $"The index does not hold the words of '{property.ModelName}'. Build it again.");

    public TRecord Read(IndexRecord row, bool includeVector) =>
        Read(row.Id, row.Fields, includeVector ? row.Vector : default);

    public VectorSearchResult<TRecord> Read(in Hit hit) =>
        new(Read(hit.Id, hit.Fields, hit.Vector), hit.Score ?? Scoring.Score(hit.Distance));

    private TRecord Read(string id, IReadOnlyDictionary<string, FieldValue>? fields, ReadOnlyMemory<float> vector)
    {
        var record = _model.CreateRecord<TRecord>()!;
        _model.KeyProperty.SetValueAsObject(record, FieldConverter.FromId(id, _model.KeyProperty.Type));
        foreach (var (property, type) in _types)
        {
            property.SetValueAsObject(
                record, FieldConverter.FromField(fields![property.StorageName], type, property.Type));
        }

        if (!vector.IsEmpty)
        {
            var type = _model.VectorProperty.Type;
            object value = type == typeof(float[]) ? vector.ToArray()
                : type == typeof(Embedding<float>) ? new Embedding<float>(vector)
                : (object)vector;
            _model.VectorProperty.SetValueAsObject(record, value);
        }

        return record;
    }
}
