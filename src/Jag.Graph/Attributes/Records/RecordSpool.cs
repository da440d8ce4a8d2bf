using Jag.Storage;

namespace Jag.Attributes.Records;

#pragma warning disable CA1822, CS9113
internal sealed class RecordSpool(Schema schema, string folder) : IDisposable
{
    public UInt128 Fingerprint => throw new NotImplementedException();

    public static void CheckSize(ReadOnlySpan<FieldValue> values) => throw new NotImplementedException();

    public void Add(string id, ReadOnlySpan<FieldValue> values) => throw new NotImplementedException();

    public void Write(
        IndexFileWriter file, ReadOnlySpan<int> nodeOfRow, Action<long, long>? progress, CancellationToken cancellation) =>
        throw new NotImplementedException();

    public void Dispose() => throw new NotImplementedException();
}
