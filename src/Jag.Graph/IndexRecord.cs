namespace Jag;

/// <summary>One row of an index, as it was added.</summary>
/// <param name="Row">Its position in the input, from 0.</param>
/// <param name="Id">Its id.</param>
/// <param name="Vector">Its vector. Every vector type widens to float32 without loss.</param>
/// <param name="Fields">Every field of the schema, by name; a missing value is <see cref="FieldValue.Null"/>.</param>
public sealed record IndexRecord(
    long Row, string Id, ReadOnlyMemory<float> Vector, IReadOnlyDictionary<string, FieldValue> Fields);
