using Jag.Attributes;
using Jag.Search;
using Jag.Storage;
using Jag.Vectors;

namespace Jag;

/// <summary>The readers of an index file's sections. They are valid only under a lease on the file.</summary>
internal sealed class IndexParts : IDisposable
{
    public IndexParts(IndexFile file, Calibration calibration)
    {
        File = file;
        Calibration = calibration;
        Header = IndexHeader.Read(file);
        Codes = new CodeTable(file, Header.Codes, Count);
        CentreCodes = file.Find(CodeTable.CentrePrefix + CodeTable.SectionName) is null
            ? null
            : new CodeTable(file, Header.Codes, Codes.Cells.Count, CodeTable.CentrePrefix);
        Pages = new NodePages(file, new NodeLayout(Space.Format.Bytes, Header.Degree), Count);
        Attributes = new AttributeStore(file, Header.Schema, Count);
    }

    public IndexFile File { get; }

    public IndexHeader Header { get; }

    public int Count => Header.Count;

    public Space Space => Header.Space;

    public CodeTable Codes { get; }

    /// <summary>Only an index with many centres has these.</summary>
    public CodeTable? CentreCodes { get; }

    public NodePages Pages { get; }

    public AttributeStore Attributes { get; }

    public Calibration Calibration { get; }

    public IndexInfo Describe() => new()
    {
        FormatVersion = File.FormatVersion,
        BuildId = Header.BuildId,
        FileBytes = File.LengthBytes,
        HotBytes = File.Sections.Where(section => section.Use == SectionUse.Hot).Sum(section => section.LengthBytes),
        Degree = Header.Degree,
        NavigatedFields = Header.NavigatedFields,
        Variant = Header.Variant,
        Cells = Codes.Cells.Count,
        CodeBits = Header.Codes.Bits,
        Buckets = Header.Buckets,
        Sections =
            [.. File.Sections.Select(section => (section.Name, section.LengthBytes, section.Use == SectionUse.Hot))],
    };

    public void Dispose()
    {
        Attributes.Dispose();
        File.Dispose();
    }
}
