namespace Jag.Filters;

/// <summary>A filter as written, before it meets a schema. It has SQL's three-valued meaning.</summary>
internal abstract record FilterNode;

/// <summary>True when every operand is; so with none, always.</summary>
internal sealed record AndNode(FilterNode[] Operands) : FilterNode;

/// <summary>True when any operand is; so with none, never.</summary>
internal sealed record OrNode(FilterNode[] Operands) : FilterNode;

internal sealed record NotNode(FilterNode Operand) : FilterNode;

/// <summary>Where in a filter's text something stands, for error messages. The default is nowhere.</summary>
internal readonly record struct SourcePosition(string? Text, int Offset);

/// <summary>A test of one field.</summary>
internal abstract record FieldNode(string Field) : FilterNode
{
    public SourcePosition Position { get; init; }
}

internal enum Comparison
{
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

/// <summary>A bare bool field is <c>= TRUE</c>, and BETWEEN is two comparisons under AND.</summary>
internal sealed record CompareNode(string Field, Comparison Comparison, FieldValue Value) : FieldNode(Field);

internal sealed record InNode(string Field, FieldValue[] Values) : FieldNode(Field);

internal sealed record IsNullNode(string Field) : FieldNode(Field);

/// <summary><c>LIKE 'prefix%'</c>.</summary>
internal sealed record PrefixNode(string Field, string Prefix) : FieldNode(Field);

internal sealed record ContainsNode(string Field, string[] Tags, bool All) : FieldNode(Field);

/// <summary>
/// A caller's test of the row number, with an optional distance that guides the walk among failing rows.
/// </summary>
internal sealed record PredicateNode(Func<long, bool> Matches, Func<long, double>? Distance) : FilterNode;

/// <summary>A caller's set of allowed ids, with an optional distance by row number for the other rows.</summary>
internal sealed record IdSetNode(string[] Ids, Func<long, double>? Distance) : FilterNode;

/// <summary>Any function of bool fields: bit i of an index into the table is the value of field i.</summary>
internal sealed record TruthTableNode(string[] Fields, bool[] Table) : FilterNode;
