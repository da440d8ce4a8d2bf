namespace Jag.Tools.Import.Values;

/// <summary>How the cells of a column are read.</summary>
/// <param name="Type">What they become.</param>
/// <param name="Mark">The decimal mark, for numbers.</param>
/// <param name="Order">The order of day and month, for dates.</param>
/// <param name="SplitsText">Whether text that is not a list in brackets is cut into tags at the separator.</param>
internal sealed record ColumnFormat(
    FieldType Type, DecimalMark Mark = DecimalMark.Point, DateOrder Order = DateOrder.Dmy, bool SplitsText = false);

/// <summary>Decides each column's type from its profile. Where two readings remain, it asks.</summary>
internal sealed class TypeInference(IReadOnlyList<ColumnProfile> profiles, ImportOptions options)
{
    public ColumnFormat Decide(ColumnProfile profile)
    {
        var possible = profile.Possible;
        if (profile.Declared is { } declared)
        {
            return declared switch
            {
                FieldType.Int or FieldType.Float => new ColumnFormat(declared, ChooseMark(profile)),
                FieldType.Timestamp => new ColumnFormat(declared, Order: ChooseOrder(profile)),
                _ => new ColumnFormat(declared, SplitsText: true),
            };
        }

        var isBool = possible.HasFlag(Readings.BoolWord)
            || ((possible & Readings.BoolLetter) != 0 && profile.HasBothTruths);
        return profile switch
        {
            { HasCells: false } => new ColumnFormat(profile.Column.NativeType ?? FieldType.Keyword),
            { NeedsStoring: true } => new ColumnFormat(FieldType.Stored),
            { HasLists: true } => DecideLists(profile),
            { HasTypedCells: true } when (possible & Readings.Number) != 0 => DecideNumber(profile),
            { HasTypedCells: true } when isBool => new ColumnFormat(FieldType.Bool),
            { HasTypedCells: true } when (possible & Readings.Date) != 0 => DecideDates(profile),
            { HasCertainList: true } when possible.HasFlag(Readings.List) => new ColumnFormat(FieldType.Tags),
            { DoubtfulList: { } cell } when possible.HasFlag(Readings.List) => KeepWhole(cell, profile),
            { Separated: not null, HasProse: false } => new ColumnFormat(FieldType.Tags, SplitsText: true),
            _ => DecideText(profile),
        };
    }

    private static string NameOf(ColumnProfile profile) => Excerpt.Of(profile.Column.Name);

    private static string Flag(ColumnProfile profile, FieldType type) =>
        $"--column {Shell.Quote($"{profile.Column.Name}:{TypeNames.Of(type)}")}";

    private static InputException Unclear(Example cell, ColumnProfile profile, string problem) =>
        new($"{cell.Place}: {cell.Value} in {NameOf(profile)} {problem}, or {Flag(profile, FieldType.Keyword)}.");

    /// <summary>The only mark under which a column is numbers.</summary>
    private static DecimalMark? OnlyMark(ColumnProfile profile) =>
        ((profile.Possible & Readings.Point) != 0, (profile.Possible & Readings.Comma) != 0) switch
        {
            (true, false) => DecimalMark.Point,
            (false, true) => DecimalMark.Comma,
            _ => null,
        };

    /// <summary>The first date that could be either, if no other date of its column tells the order.</summary>
    private static Example? AmbiguousDate(ColumnProfile profile) =>
        // No country puts the month first between points.
        profile.Possible.HasFlag(Readings.Date) && profile.TwoDates is { } cell
        && cell.Value.AsSpan(0, 4).ContainsAny('/', '-')
            ? cell
            : null;

    private ColumnFormat DecideLists(ColumnProfile profile)
    {
        if (profile.Repeats is { } cell)
        {
            options.Warn(
                $"{cell.Place}: {cell.Value} in {NameOf(profile)} repeats a number, and is read as tags. If it is a "
                + $"series that no filter needs, give {Flag(profile, FieldType.Stored)}.");
        }

        return new ColumnFormat(FieldType.Tags);
    }

    private ColumnFormat DecideDates(ColumnProfile profile)
    {
        if (!(profile.IsDeclaredText || profile.Column.IsImplied) || AmbiguousDate(profile) is not { } cell)
        {
            return new ColumnFormat(FieldType.Timestamp, Order: ChooseOrder(profile));
        }

        options.Warn(
            $"{cell.Place}: {cell.Value} in {NameOf(profile)} stays text. If it is a date, give --date-order dmy or "
            + "--date-order mdy.");
        return new ColumnFormat(FieldType.Keyword);
    }

    private ColumnFormat KeepWhole(Example cell, ColumnProfile profile)
    {
        options.Warn(
            $"{cell.Place}: {cell.Value} in {NameOf(profile)} is kept as one text. "
            + $"{Flag(profile, FieldType.Tags)} splits it.");
        return new ColumnFormat(FieldType.Keyword);
    }

    private ColumnFormat DecideText(ColumnProfile profile)
    {
        if (profile.Separated is { } separated)
        {
            return KeepWhole(separated, profile);
        }

        var looksTyped = profile.HasTypedCells && (profile.DoubtfulList is null || profile.HasCertainList);
        if (profile.FirstText is { } cell && (looksTyped || profile.IsMostlyTyped))
        {
            options.Warn(
                $"{cell.Place}: {cell.Value} makes all of {NameOf(profile)} text, so it sorts as text in filters. "
                + "--column sets a type.");
        }

        return new ColumnFormat(FieldType.Keyword);
    }

    private ColumnFormat DecideNumber(ColumnProfile profile)
    {
        var mark = ChooseMark(profile);
        if (profile.Possible.HasFlag(mark == DecimalMark.Point ? Readings.PointInt : Readings.CommaInt))
        {
            return new ColumnFormat(FieldType.Int, mark);
        }

        if (profile.Inexact is not { } cell)
        {
            return new ColumnFormat(FieldType.Float, mark);
        }

        if (profile.HasFractions)
        {
            var flag = Flag(profile, FieldType.Float);
            throw Unclear(cell, profile, $"would be rounded, as other rows have fractions. Give {flag}");
        }

        options.Warn($"{NameOf(profile)} holds whole numbers beyond 64 bits, so it is text.");
        return new ColumnFormat(FieldType.Keyword);
    }

    private DecimalMark ChooseMark(ColumnProfile profile)
    {
        if (profile.Marked is not var (cell, delimiter))
        {
            return DecimalMark.Point;
        }

        var only = OnlyMark(profile);
        if (options.DecimalMark is { } given)
        {
            return (only ?? given) == given
                ? given
                : throw Unclear(cell, profile, "starts a column that does not fit --decimal. Leave that flag out");
        }

        var hasComma = cell.Value.Contains(',', StringComparison.Ordinal);
        var others = profiles.Where(each => each != profile).Select(OnlyMark).OfType<DecimalMark>().Distinct().ToList();
        return (only, delimiter) switch
        {
            (DecimalMark.Point, _) => DecimalMark.Point,

            // Between commas, "3,17" is as likely to be a list.
            (DecimalMark.Comma, not (',' or null)) => DecimalMark.Comma,
            (null, ',' or null) when !hasComma => DecimalMark.Point,
            (null, _) when others is [var shared] => shared,
            (null, not ';') when !hasComma => DecimalMark.Point,
            _ => throw Unclear(cell, profile, "can be read in two ways. Give --decimal point or --decimal comma"),
        };
    }

    private DateOrder ChooseOrder(ColumnProfile profile)
    {
        if (profile.ShortYear is { } shortYear)
        {
            options.Warn($"{shortYear.Place}: years such as that of {shortYear.Value} are read as 1969 to 2068.");
        }

        DateOrder? only = (profile.Possible & Readings.Date) switch
        {
            Readings.DayFirst => DateOrder.Dmy,
            Readings.MonthFirst => DateOrder.Mdy,
            _ => null,
        };
        if (only is not null && options.DateOrder is { } given && given != only && !profile.Column.IsImplied)
        {
            throw new InputException($"The dates in {NameOf(profile)} do not fit --date-order. Leave that flag out.");
        }

        return AmbiguousDate(profile) is { } cell
            ? throw Unclear(cell, profile, "can be read in two ways. Give --date-order dmy or --date-order mdy")
            : only ?? options.DateOrder ?? DateOrder.Dmy;
    }
}
