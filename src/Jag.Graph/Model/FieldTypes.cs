namespace Jag;

/// <summary>What is said of field types.</summary>
internal static class FieldTypes
{
    /// <summary>The type's name in the filter language.</summary>
    public static string Keyword(this FieldType type) => type.ToString().ToLowerInvariant();

    /// <summary>Whether fields of the type are searched by their words.</summary>
    public static bool IsText(this FieldType type) => type is FieldType.Text or FieldType.Unstemmed;

    /// <summary>Whether a column holds the values themselves, so that rows can be compared by them.</summary>
    public static bool IsComparable(this FieldType type) => type != FieldType.Stored && !type.IsText();

    /// <summary>The <see cref="FieldValue.Type"/> of a field's values. Every string has that of a keyword.</summary>
    public static FieldType OfValues(this FieldType type) => type.IsText() ? FieldType.Keyword : type;
}
