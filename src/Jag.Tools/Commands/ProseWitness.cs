using Jag.Tools.Import;

namespace Jag.Tools.Commands;

/// <summary>
/// Watches the first rows of a build for fields that read as prose. They are only suggested as text fields, since a
/// text field costs space, and cannot be compared as a keyword can. A field whose type the user has set is left alone,
/// and a user who has chosen a text field needs no hint.
/// </summary>
internal sealed class ProseWitness(Schema schema, ImportOptions options)
{
    private const int MaxRows = 1_000;

    /// <summary>Names and labels seldom have this many words on average.</summary>
    private const int MinWords = 4;

    private readonly long[] _values = new long[schema.Fields.Count];
    private readonly long[] _words = new long[schema.Fields.Count];
    private int _rows;

    /// <summary>A sentence for the user, or null if no field reads as prose.</summary>
    public string? Advice
    {
        get
        {
            var flags = schema.Fields
                .Where((_, position) => _values[position] > 0 && _words[position] >= MinWords * _values[position])
                .Where(prose => !options.ColumnTypes.ContainsKey(prose.Name))
                .Select(prose => $"--column {Shell.Quote($"{prose.Name}:text")}")
                .ToList();
            return flags is [] || schema.Fields.Any(each => each.Type is FieldType.Text or FieldType.Unstemmed)
                ? null
                : $"To search by words too, build with {string.Join(' ', flags)}";
        }
    }

    public void Add(ReadOnlySpan<FieldValue> row)
    {
        if (_rows == MaxRows)
        {
            return;
        }

        _rows++;
        for (var position = 0; position < row.Length; position++)
        {
            var text = schema.Fields[position].Type is FieldType.Keyword or FieldType.Stored
                ? row[position].ToString()
                : "";
            if (text != "" && (row[position].Type == FieldType.Keyword || text.StartsWith('"')))
            {
                _values[position]++;
                _words[position] += text.AsSpan().Count(' ') + 1;
            }
        }
    }
}
