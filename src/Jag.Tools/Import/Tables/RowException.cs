namespace Jag.Tools.Import.Tables;

/// <summary>A fault in the current row, raised where its file and line are not known. The caller adds them.</summary>
internal sealed class RowException(string problem) : ArgumentException(problem);
