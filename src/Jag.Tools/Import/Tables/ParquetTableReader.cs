using Jag.Tools.Import.Files;

namespace Jag.Tools.Import.Tables;

internal sealed class ParquetTableReader(InputFile file, ColumnSet columns) : TableReader
{
    public override long Position => columns.All.Count;

    public override ReadResult Read(SourceRow row) => throw file.Error("Parquet is not read yet.");

    public override void Dispose()
    {
    }
}
