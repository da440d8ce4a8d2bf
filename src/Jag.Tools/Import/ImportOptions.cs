using System.Text;
using Jag.Tools.Import.Files;

namespace Jag.Tools.Import;

/// <summary>Which comes first in a date such as 03/04/2024.</summary>
internal enum DateOrder
{
    Dmy,
    Mdy,
}

/// <summary>The mark before a number's fraction. The other one groups thousands.</summary>
internal enum DecimalMark
{
    Point,
    Comma,
}

/// <summary>What an empty line among the attributes means.</summary>
internal enum BlankLines
{
    /// <summary>It is no row.</summary>
    Skip,

    /// <summary>It is a row without values.</summary>
    Keep,
}

/// <summary>What the user has said about the input. Whatever is null is found from the input itself.</summary>
internal sealed record ImportOptions
{
    public string? IdColumn { get; init; }

    /// <summary>The column, or the HDF5 data set, that holds the vectors.</summary>
    public string? VectorColumn { get; init; }

    public VectorType? VectorType { get; init; }

    /// <summary>Types by column name. A null type leaves the column out.</summary>
    public IReadOnlyDictionary<string, FieldType?> ColumnTypes { get; init; } = new Dictionary<string, FieldType?>();

    /// <summary>The types of the fields that the index has already. The input need not have them all.</summary>
    public IReadOnlyDictionary<string, FieldType> KnownTypes { get; init; } = new Dictionary<string, FieldType>();

    /// <summary>The extension to assume for the files that hold attributes, without its dot.</summary>
    public string? TableFormat { get; init; }

    public Encoding? Encoding { get; init; }

    public char? Delimiter { get; init; }

    /// <summary>The line of a CSV file's header, from 1; or 0 if it has none.</summary>
    public int? HeaderLine { get; init; }

    /// <summary>Whether quotation marks enclose CSV cells, rather than being ordinary characters.</summary>
    public bool? Quotes { get; init; }

    /// <summary>Whether a backslash in a CSV cell starts an escape, as in the text that COPY writes.</summary>
    public bool? Escapes { get; init; }

    public char TagSeparator { get; init; } = '|';

    public DateOrder? DateOrder { get; init; }

    public DecimalMark? DecimalMark { get; init; }

    public BlankLines? BlankLines { get; init; }

    /// <summary>How many times its size a packed file may unpack to; 0 for no limit.</summary>
    public int MaxExpansion { get; init; } = Expansion.DefaultRatio;

    /// <summary>The size of the files of vectors that a file of attributes describes.</summary>
    public long VectorBytes { get; init; }

    /// <summary>What the path <c>-</c> reads.</summary>
    public Stream StandardInput { get; init; } = Stream.Null;

    /// <summary>Where input that cannot be read twice, or out of order, is copied to.</summary>
    public string SpoolFolder { get; init; } = Path.GetTempPath();

    /// <summary>Hears of each reading that was a judgement.</summary>
    public Action<string> Warn { get; init; } = _ => { };

    public CancellationToken Cancellation { get; init; }
}
