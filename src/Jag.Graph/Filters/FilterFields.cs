namespace Jag.Filters;

/// <summary>Tells whether a filter tests only navigated fields, whose edges may then serve it.</summary>
internal static class FilterFields
{
    public const int NotNavigated = -1;
    public const int SeveralNavigated = -2;

    /// <summary>A field's position. Bool fields are navigated together, so the first of them stands for all.</summary>
    public static int Standing(Schema schema, string name)
    {
        int position = schema.IndexOf(name);
        if (position < 0 || schema.Fields[position].Type != FieldType.Bool)
        {
            return position;
        }

        int first = 0;
        while (schema.Fields[first].Type != FieldType.Bool)
        {
            first++;
        }

        return first;
    }

    /// <summary>The <see cref="Standing"/> of the one navigated field that is tested, or a constant above.</summary>
    public static int Kind(Schema schema, IReadOnlyList<string> navigated, FilterNode? node) => node switch
    {
        FieldNode test when navigated.Contains(test.Field) => Standing(schema, test.Field),
        NotNode not => Kind(schema, navigated, not.Operand),
        AndNode all => Kind(schema, navigated, all.Operands),
        OrNode any => Kind(schema, navigated, any.Operands),
        TruthTableNode { Fields: [var name, ..] } when navigated.Contains(name) => Standing(schema, name),
        _ => NotNavigated,
    };

    private static int Kind(Schema schema, IReadOnlyList<string> navigated, FilterNode[] operands)
    {
        int kind = operands.Length == 0 ? NotNavigated : Kind(schema, navigated, operands[0]);
        for (int i = 1; i < operands.Length && kind != NotNavigated; i++)
        {
            int next = Kind(schema, navigated, operands[i]);
            kind = next == kind || next == NotNavigated ? next : SeveralNavigated;
        }

        return kind;
    }
}
