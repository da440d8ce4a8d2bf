using System.Text;
using System.Text.RegularExpressions;
using Jag.Tools.Import.Files;

namespace Jag.Tools.Import.Tables;

/// <summary>How one CSV file is written, as far as its first lines and the user's flags tell.</summary>
/// <param name="Delimiter">The character between cells.</param>
/// <param name="HeaderLine">The line of the header, from 1. What lies above it is a title.</param>
/// <param name="Quotes">Whether quotation marks enclose cells.</param>
internal sealed partial record CsvDialect(char Delimiter, int HeaderLine, bool Quotes)
{
    private const int SniffBytes = 1 << 20;
    private const int SniffRecords = 200;
    private const string Delimiters = "\t;,|";

    public static CsvDialect Detect(InputFile file, char? delimiter)
    {
        var bytes = Utf8TextStream.Head(file, SniffBytes);
        var head = Encoding.UTF8.GetString(bytes);
        var declaration = ExcelDeclaration().Match(head);
        var candidates = declaration.Success ? $"{file.Options.Delimiter ?? declaration.Groups[1].Value[0]}"
            : delimiter?.ToString() ?? Delimiters;
        var firstLine = file.Options.HeaderLine ?? (declaration.Success ? 2 : 1);

        var samples = candidates.Select(each => new Sample(head, each, firstLine, isCut: bytes.Length == SniffBytes));
        var best = samples.MaxBy(sample => (sample.Evidence, sample.Delimiter == ',' ? 1 : 0))!;
        var headerLine = file.Options.HeaderLine ?? best.HeaderLine ?? firstLine;
        if (best.Records is [var top, ..] && top.Line < headerLine)
        {
            file.Options.Warn(
                $"{file.Name}: line {headerLine} is taken as the header, below a title. --header-line names another.");
        }

        // Marks that never open a cell, as in 5" disk, are ordinary characters.
        var quotes = file.Options.Quotes ?? (best.HasQuotedCell || !head.Contains('"', StringComparison.Ordinal));
        return new CsvDialect(best.Delimiter, headerLine, quotes);
    }

    [GeneratedRegex("""\A"?sep=([^\r\n"])"?[\r\n]""", RegexOptions.IgnoreCase)]
    private static partial Regex ExcelDeclaration();

    private readonly record struct Record(int Line, int Cells, int FilledCells, bool StartsFilled, bool IsComment);

    /// <summary>The shape that the first records have if one character is the delimiter.</summary>
    private sealed class Sample
    {
        private readonly string _text;
        private int _at;
        private int _line = 1;

        public Sample(string text, char delimiter, int firstLine, bool isCut)
        {
            (_text, Delimiter) = (text, delimiter);
            while (_at < text.Length && Records.Count < SniffRecords)
            {
                var record = ReadRecord();
                if (record.Line >= firstLine && record.FilledCells > 0 && !(isCut && _at >= text.Length))
                {
                    Records.Add(record);
                }
            }

            if (Records.Count == 0)
            {
                return;
            }

            var (width, count) = Records.CountBy(record => record.Cells).MaxBy(pair => (pair.Value, pair.Key));
            var header = Records.Find(record => !IsTitle(record, width));
            HeaderLine = header.Line > 0 ? header.Line : null;

            // Below the header of a single column, a|b is a pair of tags.
            var isPlausible = header.Cells > 1 && (delimiter != '|' || header == Records[0]);
            Evidence = isPlausible && width > 1 ? (count, width) : default;
        }

        public char Delimiter { get; }

        public List<Record> Records { get; } = [];

        public int? HeaderLine { get; }

        public bool HasQuotedCell { get; private set; }

        /// <summary>How many records have the commonest number of cells, and that number.</summary>
        public (int Count, int Width) Evidence { get; }

        private static bool IsTitle(Record record, int width) =>
            (record.IsComment && record.Cells != width)
            || (width > 1 && record is { FilledCells: 1, StartsFilled: true })
            || (width > 4 && record.FilledCells <= 2 && record.StartsFilled);

        private Record ReadRecord()
        {
            var record = new Record(_line, 0, 0, false, _text[_at] == '#');
            do
            {
                var isFilled = ReadCell();
                record = record with
                {
                    Cells = record.Cells + 1,
                    FilledCells = record.FilledCells + (isFilled ? 1 : 0),
                    StartsFilled = record.Cells == 0 ? isFilled : record.StartsFilled,
                };
            }
            while (_at < _text.Length && _text[_at++] == Delimiter);

            _at += _text.AsSpan(_at - 1).StartsWith("\r\n") ? 1 : 0;
            _line++;
            return record;
        }

        private bool ReadCell()
        {
            var (isFilled, isQuoted, inQuotes) = (false, false, false);
            for (; _at < _text.Length; _at++)
            {
                var next = _text[_at];
                if (!inQuotes && (next == Delimiter || next is '\r' or '\n'))
                {
                    break;
                }

                if (next == '"' && (isQuoted || !isFilled))
                {
                    HasQuotedCell = isQuoted = true;
                    inQuotes = !inQuotes;
                    continue;
                }

                isFilled |= !char.IsWhiteSpace(next);
                _line += next == '\n' ? 1 : 0;
            }

            return isFilled;
        }
    }
}
