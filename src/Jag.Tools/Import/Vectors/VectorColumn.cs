using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using Jag.Tools.Import.Files;
using Jag.Tools.Import.Tables;

namespace Jag.Tools.Import.Vectors;

/// <summary>The column of a table that holds the vectors.</summary>
/// <param name="Name">A dotted name, which may pass through a list of one object: <c>data[0].embedding</c>.</param>
internal sealed partial record VectorColumn(string Name)
{
    private readonly string _dotted = Name.Replace("[0].", ".", StringComparison.Ordinal);

    /// <summary>The first row's one list of numbers, or the likeliest of several.</summary>
    public static VectorColumn Find(InputFile file) => WrappedJson.Explain(file, onlyCertain: true) is { } refusal
        ? throw refusal
        : WrappedJson.Explaining(file, () => FindInFirstRow(file));

    public static InputException NoRows(InputFile file) =>
        file.Error("it has no rows, so the length of its vectors is unknown.");

    /// <summary>Whether a column is this one or leads to it; null for any other.</summary>
    public ColumnRole? RoleOf(string column) =>
        column == Name || column == _dotted ? ColumnRole.Vector
        : _dotted.StartsWith($"{column}.", StringComparison.Ordinal) ? ColumnRole.Path
        : null;

    private static VectorColumn FindInFirstRow(InputFile file)
    {
        var columns = ColumnSet.ForFirstRow(file.Options);
        using var table = new Table([file], columns, BlankLines.Skip);
        if (table.Reader.FloatLists is [var declared])
        {
            return new VectorColumn(declared);
        }

        var row = table.Read() ? table.Row : throw NoRows(file);
        var lists = new List<Candidate>();
        foreach (var cell in row.Cells)
        {
            var name = columns.All[cell.Column].Name;
            if (cell.Kind == CellKind.Json)
            {
                Search(JsonElement.Parse(row[cell.Text], new() { AllowTrailingCommas = true }), name, lists);
            }
            else
            {
                Consider(row[cell.Text], name, isNested: false, lists);
            }
        }

        return Likeliest(lists, file) switch
        {
            [var only] => new VectorColumn(only.Name),
            [] => throw table.Error(
                "no column holds a list of numbers. Name the one with the vectors by --vector-column, or give them "
                + "in a file of their own by --vectors. Such a file may have a number in each cell, below a header "
                + "such as id,d0,d1,d2 and nothing else."),
            var several => throw table.Error(
                $"{Excerpt.OfAll(several.Select(list => list.Name))} all hold lists of numbers. Name the one with "
                + $"the vectors, as in --vector-column {Shell.Quote(several[0].Name)}."),
        };
    }

    private static List<Candidate> Likeliest(List<Candidate> lists, InputFile file)
    {
        var best = lists.Select(list => list.Likelihood).DefaultIfEmpty().Max();
        var likeliest = lists.FindAll(list => list.Likelihood == best);
        if (best is not (HasFractions: true, IsPlainColumn: false)
            || lists.FindAll(list => list.Likelihood.IsPlainColumn) is not [var whole])
        {
            return likeliest;
        }

        // Whole numbers may be labels or a vector of bytes, and these fractions a vector or a box. Length tells.
        var fractions = likeliest.MaxBy(list => list.Length)!;
        var (taken, other) = whole.Length > fractions.Length ? (whole, fractions) : (fractions, whole);
        file.Options.Warn(
            $"{file.Name}: the vectors are taken from {Excerpt.Of(taken.Name)}. If they are in "
            + $"{Excerpt.Of(other.Name)}, give --vector-column {Shell.Quote(other.Name)}.");
        return taken == whole ? [whole] : likeliest.FindAll(list => list.Length >= whole.Length);
    }

    private static void Search(JsonElement json, string name, List<Candidate> lists)
    {
        if (json.ValueKind == JsonValueKind.Object)
        {
            foreach (var member in json.EnumerateObject())
            {
                // The name as it is spelled, since an escape in it may be half of a character.
                var key = Encoding.UTF8.GetString(JsonMarshal.GetRawUtf8PropertyName(member));
                Search(member.Value, $"{name}.{key}", lists);
            }
        }
        else if (json.ValueKind == JsonValueKind.Array && json.GetArrayLength() > 0)
        {
            if (json[0].ValueKind == JsonValueKind.Object)
            {
                Search(json[0], $"{name}[0]", lists);
            }
            else
            {
                Consider(JsonMarshal.GetRawUtf8Value(json), name, isNested: true, lists);
            }
        }
    }

    private static void Consider(ReadOnlySpan<byte> text, string name, bool isNested, List<Candidate> lists)
    {
        if (VectorText.LooksLikeVector(text))
        {
            lists.Add(new Candidate(name, (text.Contains((byte)'.'), !isNested && text[0] == '['), LengthOf(text)));
        }
        else if (text is [(byte)'[', .., (byte)']'] && text.Contains((byte)'.')
            && VectorText.LooksLikeVector(Encoding.UTF8.GetBytes(Gap().Replace(Encoding.UTF8.GetString(text), "0"))))
        {
            // A vector with a gap is refused when it is read. Passing it over would make labels the vectors.
            lists.Add(new Candidate(name, (HasFractions: true, IsPlainColumn: false), LengthOf(text)));
        }
    }

    private static int LengthOf(ReadOnlySpan<byte> list) => Encoding.UTF8
        .GetString(VectorText.WithoutConstructor(list)[1..^1])
        .Split([',', ' ', '\t', '\r', '\n'], StringSplitOptions.RemoveEmptyEntries).Length;

    [GeneratedRegex("null|none|nan|inf", RegexOptions.IgnoreCase)]
    private static partial Regex Gap();

    private sealed record Candidate(string Name, (bool HasFractions, bool IsPlainColumn) Likelihood, int Length);
}
