namespace Jag.Tools.Export;

/// <summary>Writes some part of each row to a stream, which the caller owns.</summary>
internal abstract class RecordWriter
{
    public abstract void Write(IndexRecord record);
}
