namespace Jag.Tools.Import.Tables;

/// <summary>What a reader does with a column.</summary>
internal enum ColumnRole
{
    /// <summary>It becomes a cell. An object becomes a cell for each member.</summary>
    Value,

    /// <summary>It becomes one cell, even if it is an object.</summary>
    Whole,

    /// <summary>It becomes the row's vector.</summary>
    Vector,

    /// <summary>A value with the vector within it. Here a list of one object counts as that object.</summary>
    Path,

    Skipped,
}

/// <summary>A named place in the rows of a table. A member of a nested object has a dotted name.</summary>
internal sealed class Column(string name, int index, ColumnRole role)
{
    public string Name => name;

    /// <summary>Its position among the columns, by first appearance.</summary>
    public int Index => index;

    public ColumnRole Role => role;

    /// <summary>Whether it is a field only if some row gives it a value: an object, or an unnamed column.</summary>
    public bool IsIncidental { get; set; }

    /// <summary>
    /// Whether only folders' names or pandas' metadata give it, and no flag names it. The user may not mean it as data,
    /// so it stops no build.
    /// </summary>
    public bool IsImplied { get; set; }

    /// <summary>The type that the file itself declares, which counts when no row has a value.</summary>
    public FieldType? NativeType { get; set; }
}
