using Jag.Storage;

namespace Jag.Attributes.Records;

#pragma warning disable CA1822, CS9113
internal sealed class RecordReader(IndexFile file, Schema schema, int count) : IDisposable
{
    public FieldValue[] Read(int row, string id, out int node) => throw new NotImplementedException();

    public void Dispose() => throw new NotImplementedException();
}
