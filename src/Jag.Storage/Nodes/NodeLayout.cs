namespace Jag.Storage;

/// <summary>
/// Where each node's record lies. A record is the vector (padded to 4 bytes), the row, and the neighbours, with -1 in
/// the unused slots at the end. It never straddles a page unless it is larger than one.
/// </summary>
internal readonly record struct NodeLayout(int VectorBytes, int Degree)
{
    public int RowOffsetBytes => (VectorBytes + 3) & ~3;

    public int RecordBytes => RowOffsetBytes + sizeof(int) + Degree * sizeof(int);

    /// <summary>1 if a record is larger than a page.</summary>
    public int RecordsPerPage => Math.Max(1, Page.Bytes / RecordBytes);

    public int PagesPerRecord => (RecordBytes + Page.Bytes - 1) / Page.Bytes;

    public long OffsetBytes(int node)
    {
        var (group, slot) = Math.DivRem(node, RecordsPerPage);
        return (long)group * PagesPerRecord * Page.Bytes + slot * RecordBytes;
    }

    public long SectionBytes(int count) =>
        ((long)count + RecordsPerPage - 1) / RecordsPerPage * PagesPerRecord * Page.Bytes;
}
