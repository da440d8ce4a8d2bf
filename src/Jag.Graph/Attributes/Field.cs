namespace Jag;

/// <summary>What a field holds.</summary>
public enum FieldType
{
    /// <summary>A 64-bit whole number.</summary>
    Int,

    /// <summary>A finite double-precision number.</summary>
    Float,

    /// <summary>True or false.</summary>
    Bool,

    /// <summary>An instant, to the nanosecond, from the years 1678 to 2261.</summary>
    Timestamp,

    /// <summary>Text, compared exactly.</summary>
    Keyword,

    /// <summary>A set of keywords.</summary>
    Tags,

    /// <summary>Any JSON value. It is returned, but cannot be filtered on.</summary>
    Stored,
}

/// <summary>One attribute of every row.</summary>
/// <param name="Name">The name that filters use. It is case-sensitive.</param>
/// <param name="Type">What the field holds.</param>
public sealed record Field(string Name, FieldType Type);
