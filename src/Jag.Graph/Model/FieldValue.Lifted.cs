namespace Jag;

// C# lifts a conversion by itself, so that `FieldValue? v = (int?)null` gives null. It stops doing so once the nullable
// type converts too, and would give a `v` that has the value FieldValue.Null. These keep the usual meaning.
public readonly partial struct FieldValue
{
    /// <summary>Null stays null.</summary>
    public static implicit operator FieldValue?(long? value) => value is { } given ? Some(given) : null;

    /// <summary>Null stays null.</summary>
    public static implicit operator FieldValue?(uint? value) => value is { } given ? Some(given) : null;

    /// <summary>Null stays null.</summary>
    public static implicit operator FieldValue?(ulong? value) => value is { } given ? Some(given) : null;

    /// <summary>Null stays null.</summary>
    public static implicit operator FieldValue?(double? value) => value is { } given ? Some(given) : null;

    /// <summary>Null stays null.</summary>
    public static implicit operator FieldValue?(bool? value) => value is { } given ? Some(given) : null;

    /// <summary>Null stays null.</summary>
    public static implicit operator FieldValue?(DateTimeOffset? value) => value is { } given ? Some(given) : null;

    /// <summary>Null stays null.</summary>
    public static implicit operator FieldValue?(DateTime? value) => value is { } given ? Some(given) : null;

    private static FieldValue? Some(FieldValue value) => value;
}
