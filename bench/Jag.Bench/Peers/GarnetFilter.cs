using System.Text.Encodings.Web;
using System.Text.Json;
using Jag.Filters;

namespace Jag.Bench.Peers;

/// <summary>Garnet takes no bitmap. It evaluates an expression of its own on each row's JSON attributes.</summary>
internal static class GarnetFilter
{
    /// <summary>Garnet has no test for a missing field, so each row lists those that it lacks here.</summary>
    private const string MissingFields = "_missing";

    private static readonly JsonSerializerOptions Json =
        new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    /// <summary>A row's filterable fields. A summary is for display, and would only slow Garnet's parser.</summary>
    public static string Attributes(IndexRecord record)
    {
        var attributes = record.Fields
            .Where(field => field.Value.Type is not (null or FieldType.Stored) && field.Key != "summary")
            .ToDictionary(field => field.Key, field => ToObject(field.Value));
        attributes[MissingFields] = record.Fields.Where(field => field.Value.IsNull).Select(field => field.Key);
        return JsonSerializer.Serialize(attributes, Json);
    }

    /// <summary>A row that lacks a compared field fails the whole expression, as in SQL unless under OR.</summary>
    /// <remarks>Garnet takes 128 tokens at most, and a bracket is one.</remarks>
    public static string Translate(FilterNode node) => node switch
    {
        AndNode and => Join("and", and.Operands.Select(Translate)),
        OrNode or => Join("or", or.Operands.Select(Translate)),
        NotNode not => $"not {Translate(not.Operand)}",
        CompareNode { Value.Type: FieldType.Bool, Comparison: Comparison.Equal } test when test.Value.AsBoolean() =>
            $".{test.Field}",
        CompareNode test => $"(.{test.Field} {Operator(test.Comparison)} {Literal(test.Value)})",
        InNode test => $"(.{test.Field} in [{string.Join(", ", test.Values.Select(Literal))}])",
        IsNullNode test => Contains(MissingFields, test.Field),
        ContainsNode test => Join(test.All ? "and" : "or", test.Tags.Select(tag => Contains(test.Field, tag))),
        _ => throw new ArgumentException($"Garnet's filters cannot express {node}."),
    };

    private static string Join(string word, IEnumerable<string> operands) => $"({string.Join($" {word} ", operands)})";

    private static string Contains(string field, string tag) => $"({Literal(tag)} in .{field})";

    private static string Literal(FieldValue value) => JsonSerializer.Serialize(ToObject(value), Json);

    private static string Operator(Comparison comparison) => comparison switch
    {
        Comparison.Equal => "==",
        Comparison.NotEqual => "!=",
        Comparison.Less => "<",
        Comparison.LessOrEqual => "<=",
        Comparison.Greater => ">",
        _ => ">=",
    };

    private static object ToObject(FieldValue value) => value.Type switch
    {
        FieldType.Int => value.AsInt64(),
        FieldType.Float => value.AsDouble(),
        FieldType.Bool => value.AsBoolean() ? 1 : 0, // Its expressions have no true or false.
        FieldType.Keyword => value.AsString(),
        FieldType.Tags => value.AsTags(),
        _ => throw new ArgumentException($"Garnet's filters have no {value.Type} values."),
    };
}
