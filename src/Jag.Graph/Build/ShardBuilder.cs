namespace Jag.Build;

#pragma warning disable CA1822
/// <summary>Builds one index file. It ignores the options that concern sharding.</summary>
internal sealed class ShardBuilder : IDisposable
{
    public static ShardBuilder Create(string path, Schema schema, BuildOptions options) =>
        throw new NotImplementedException();

    /// <summary>Adds a row, or throws <see cref="ArgumentException"/> and leaves the builder as it was.</summary>
    /// <param name="row">The row's position in the input. It must grow with each call.</param>
    /// <param name="id">The row's id, or null for the row number as text.</param>
    /// <param name="vector">The vector, which must fit the schema's vector type.</param>
    /// <param name="values">One value for each field of the schema, in its order.</param>
    public void Add(long row, string? id, ReadOnlySpan<float> vector, ReadOnlySpan<FieldValue> values) =>
        throw new NotImplementedException();

    /// <summary>Builds the file and publishes it.</summary>
    public IndexInfo Complete(IProgress<BuildProgress>? progress, CancellationToken cancellation) =>
        throw new NotImplementedException();

    public void Dispose() => throw new NotImplementedException();
}
