using Jag.Filters;

namespace Jag;

/// <summary>The tests of one field. Get one from <see cref="Filter.Field"/>.</summary>
/// <remarks>A timestamp field is compared with an instant, or with ISO 8601 text.</remarks>
public sealed class FilterField
{
    private readonly string _name;
    private readonly SourcePosition _position;

    internal FilterField(string name, SourcePosition position) => (_name, _position) = (name, position);

    /// <summary><c>field = value</c>.</summary>
    public Filter EqualTo(FieldValue value) => Compare(Comparison.Equal, value);

    /// <summary><c>field != value</c>. A row without a value does not match.</summary>
    public Filter NotEqualTo(FieldValue value) => Compare(Comparison.NotEqual, value);

    /// <summary><c>field &lt; value</c>.</summary>
    public Filter LessThan(FieldValue value) => Compare(Comparison.Less, value);

    /// <summary><c>field &lt;= value</c>.</summary>
    public Filter AtMost(FieldValue value) => Compare(Comparison.LessOrEqual, value);

    /// <summary><c>field &gt; value</c>.</summary>
    public Filter GreaterThan(FieldValue value) => Compare(Comparison.Greater, value);

    /// <summary><c>field &gt;= value</c>.</summary>
    public Filter AtLeast(FieldValue value) => Compare(Comparison.GreaterOrEqual, value);

    /// <summary><c>field BETWEEN low AND high</c>, both ends included.</summary>
    public Filter Between(FieldValue low, FieldValue high) => AtLeast(low) & AtMost(high);

    /// <summary><c>field IN (values)</c>. An empty list matches nothing.</summary>
    public Filter In(params IEnumerable<FieldValue> values)
    {
        ArgumentNullException.ThrowIfNull(values);
        return Test(new InNode(_name, [.. values.Select(Scalar)]) { Position = _position });
    }

    /// <summary><c>field IS NULL</c>.</summary>
    public Filter IsNull() => Test(new IsNullNode(_name) { Position = _position });

    /// <summary><c>field IS NOT NULL</c>.</summary>
    public Filter IsNotNull() => !IsNull();

    /// <summary><c>field = TRUE</c>.</summary>
    public Filter IsTrue() => EqualTo(true);

    /// <summary><c>field = FALSE</c>.</summary>
    public Filter IsFalse() => EqualTo(false);

    /// <summary><c>field LIKE 'prefix%'</c>. No character of the prefix is a wildcard.</summary>
    public Filter StartsWith(string prefix)
    {
        ArgumentNullException.ThrowIfNull(prefix);
        return Test(new PrefixNode(_name, prefix) { Position = _position });
    }

    /// <summary><c>field CONTAINS tag</c>.</summary>
    public Filter Contains(string tag) =>
        Test(new ContainsNode(_name, WithoutNull([tag]), All: true) { Position = _position });

    /// <summary><c>field CONTAINS ALL (tags)</c>. An empty list matches every row.</summary>
    public Filter ContainsAll(params IEnumerable<string> tags) =>
        Test(new ContainsNode(_name, CopyOf(tags), All: true) { Position = _position });

    /// <summary><c>field CONTAINS ANY (tags)</c>. An empty list matches nothing.</summary>
    public Filter ContainsAny(params IEnumerable<string> tags) =>
        Test(new ContainsNode(_name, CopyOf(tags), All: false) { Position = _position });

    internal static string[] CopyOf(IEnumerable<string> texts)
    {
        ArgumentNullException.ThrowIfNull(texts);
        return WithoutNull([.. texts]);
    }

    internal Filter Compare(Comparison comparison, FieldValue value) =>
        Test(new CompareNode(_name, comparison, Scalar(value)) { Position = _position });

    private static string[] WithoutNull(string[] texts) => Array.Exists(texts, text => text is null)
        ? throw new FilterException("A list of tags, ids or fields cannot hold null.")
        : texts;

    private static Filter Test(FieldNode node) => new(node);

    private FieldValue Scalar(FieldValue value) => value.Type switch
    {
        FieldType.Tags or FieldType.Stored =>
            throw new FilterException($"'{_name}' is compared with one value, not a list or an object.", _position),
        FieldType.Float when !double.IsFinite(value.AsDouble()) =>
            throw new FilterException($"'{_name}' is compared with {value}, which is not a finite number.", _position),
        _ => value,
    };
}
