namespace Jag.Tools.Import.Values;

/// <summary>How a cell can be read, besides as text. A column's readings are those that all its cells share.</summary>
[Flags]
internal enum Readings
{
    None = 0,

    /// <summary>A whole number, where the decimal mark is a point.</summary>
    PointInt = 1 << 0,
    PointFloat = 1 << 1,
    CommaInt = 1 << 2,
    CommaFloat = 1 << 3,
    BoolWord = 1 << 4,
    YesNoLetter = 1 << 5,
    TrueFalseLetter = 1 << 6,
    BoolDigit = 1 << 7,
    DayFirst = 1 << 8,
    MonthFirst = 1 << 9,

    /// <summary>A list, written within a CSV cell.</summary>
    List = 1 << 10,

    Point = PointInt | PointFloat,
    Comma = CommaInt | CommaFloat,
    Int = PointInt | CommaInt,
    Float = PointFloat | CommaFloat,
    Number = Int | Float,
    BoolLetter = YesNoLetter | TrueFalseLetter,
    Bool = BoolWord | BoolLetter | BoolDigit,
    Date = DayFirst | MonthFirst,
    All = Number | Bool | Date | List,
}
