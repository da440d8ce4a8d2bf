using System.Buffers;
using System.Globalization;
using System.Numerics;
using System.Text.Json;
using System.Text.Unicode;
using Jag.Tools.Import.Files;
using Jag.Tools.Import.Tables;

namespace Jag.Tools.Import.Columnar;

/// <summary>Writes the values of one typed column as JSON. Where JSON or Jag cannot hold one, it says so.</summary>
internal sealed class ValueWriter
{
    public const long NanosPerMicro = 1_000;
    public const long NanosPerMilli = 1_000_000;
    public const long NanosPerSecond = 1_000_000_000;
    public const long NanosPerDay = 86_400 * NanosPerSecond;

    /// <summary>A double keeps any number of so many digits.</summary>
    private const int ExactDigits = 15;

    /// <summary>The widest decimals have 76 digits.</summary>
    private const int MaxScale = 200;

    /// <summary>A dictionary repeats a value at no cost, which counts as unpacking once the value is long.</summary>
    private const int ShortValueBytes = 256;

    private readonly InputFile _file;
    private readonly ColumnSet _columns;
    private readonly Expansion _expansion;

    /// <summary>What <c>--column</c> calls these values; null for the table itself.</summary>
    private readonly string? _name;

    /// <summary>Whether all that lies within goes by the same name, as it does in a list.</summary>
    private readonly bool _isWhole;
    private bool _hasWarned;

    /// <summary>Makes the writer of a table, whose members are the columns.</summary>
    public ValueWriter(InputFile file, ColumnSet columns, Expansion expansion) =>
        (_file, _columns, _expansion) = (file, columns, expansion);

    private ValueWriter(ValueWriter parent, string? name, bool isWhole)
        : this(parent._file, parent._columns, parent._expansion) =>
        (_name, _isWhole) = (name, isWhole || (name is not null && _file.Options.ColumnTypes.ContainsKey(name)));

    private string Name => _name ?? "";

    private bool IsDeclared => _file.Options.ColumnTypes.ContainsKey(Name);

    private bool IsSkipped => _file.Options.ColumnTypes.TryGetValue(Name, out var type) && type is null;

    /// <summary>Refuses a row that has grown past the limit, however little room it takes in the file.</summary>
    public static void CheckLength(Utf8JsonWriter json)
    {
        if (json.BytesCommitted + json.BytesPending > TextSplitter.MaxLineBytes)
        {
            throw TextSplitter.TooLong();
        }
    }

    /// <summary>The text of a map's key, which may be of any type.</summary>
    public static string KeyOf(Action<Utf8JsonWriter> write)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(buffer))
        {
            write(json);
        }

        return JsonElement.Parse(buffer.WrittenSpan).ToString();
    }

    /// <summary>As <c>12:30:00</c>, with seven decimals if there is a fraction, or nine if it needs them.</summary>
    public static void WriteTimeOfDay(Utf8JsonWriter json, long nanoseconds)
    {
        var (ticks, rest) = Math.DivRem(nanoseconds, TimeSpan.NanosecondsPerTick);
        var time = TimeSpan.FromTicks(ticks);
        json.WriteStringValue(rest == 0
            ? time.ToString("c", CultureInfo.InvariantCulture)
            : FormattableString.Invariant($@"{time:hh\:mm\:ss\.fffffff}{rest:D2}"));
    }

    /// <summary>As ISO 8601 writes a duration: <c>P1M2DT3.5S</c>.</summary>
    public static void WriteInterval(Utf8JsonWriter json, long months, long days, long nanoseconds)
    {
        var seconds = ((decimal)nanoseconds / NanosPerSecond).ToString("0.#########", CultureInfo.InvariantCulture);
        var time = nanoseconds != 0 || (months, days) == (0, 0) ? $"T{seconds}S" : "";
        json.WriteStringValue($"P{Part(months, 'M')}{Part(days, 'D')}{time}");

        static string Part(long count, char unit) => count == 0 ? "" : FormattableString.Invariant($"{count}{unit}");
    }

    public ValueWriter ForMember(string member) =>
        new(this, _isWhole ? _name : _name is null ? member : $"{_name}.{member}", _isWhole);

    public ValueWriter ForItems() => new(this, _name, isWhole: true);

    /// <summary>Refuses the column, unless the user has left it out.</summary>
    public void Refuse(string problem)
    {
        if (!IsSkipped)
        {
            throw new RowException($"{Excerpt.Of(Name)} {problem} To leave it out, give {Flag("skip")}.");
        }
    }

    /// <summary>Holds a value of so many bytes to the limits on a row and on unpacking.</summary>
    public void CountBytes(int length)
    {
        if (length > ShortValueBytes)
        {
            _expansion.Add(length <= TextSplitter.MaxLineBytes ? length : throw TextSplitter.TooLong());
        }
    }

    /// <summary>NaN is how pandas says "no value".</summary>
    public void WriteReal<T>(Utf8JsonWriter json, T value)
        where T : IFloatingPointIeee754<T>, IUtf8SpanFormattable
    {
        if (T.IsFinite(value))
        {
            JsonStyle.WriteFloat(json, value);
            return;
        }

        if (T.IsInfinity(value))
        {
            Refuse("is infinite here, and a float field holds finite numbers.");
        }

        json.WriteNullValue();
    }

    public void WriteInstant(Utf8JsonWriter json, Int128 nanoseconds)
    {
        if (Timestamps.IsInRange(nanoseconds))
        {
            json.WriteStringValue(Timestamps.Format(nanoseconds));
            return;
        }

        Refuse("is infinite here, or lies outside the years 1 to 9999.");
        json.WriteNullValue();
    }

    public void WriteDecimal(Utf8JsonWriter json, BigInteger unscaled, int scale)
    {
        if (scale is < -MaxScale or > MaxScale)
        {
            throw new InvalidDataException($"A decimal has the scale {scale}.");
        }

        var digits = (BigInteger.Abs(unscaled) * BigInteger.Pow(10, Math.Max(0, -scale)))
            .ToString(CultureInfo.InvariantCulture).PadLeft(Math.Max(0, scale) + 1, '0');
        var text = (unscaled.Sign < 0 ? "-" : "") + (scale > 0 ? digits.Insert(digits.Length - scale, ".") : digits);
        json.WriteRawValue(text, skipInputValidation: true);
        if (scale > 0 && digits.Length > ExactDigits && !_hasWarned && !IsDeclared && !SurvivesDouble(text))
        {
            Warn($"has decimals such as {text}, which a float rounds. To keep them as text, give {Flag("keyword")}.");
        }
    }

    /// <summary>Writes text, or binary: that is text while every value is UTF-8, and otherwise all Base64.</summary>
    public void WriteBytes(Utf8JsonWriter json, ReadOnlySpan<byte> bytes, bool isText)
    {
        CountBytes(bytes.Length);
        if ((isText || !_columns.Base64Columns.Contains(Name)) && Utf8.IsValid(bytes))
        {
            json.WriteStringValue(bytes);
            return;
        }

        json.WriteBase64StringValue(bytes);
        if (isText)
        {
            Warn("has text that is not UTF-8. Those values are kept as Base64.");
        }
        else if (_columns.Base64Columns.Add(Name))
        {
            Warn("is binary, and all its values are kept as Base64.");
        }
    }

    private static bool SurvivesDouble(string text)
    {
        var nearest = double.Parse(text, CultureInfo.InvariantCulture).ToString(CultureInfo.InvariantCulture);
        return SignificantDigits(nearest.Split('E')[0]) == SignificantDigits(text);

        static string SignificantDigits(string number) => string.Concat(number.Where(char.IsAsciiDigit)).Trim('0');
    }

    private string Flag(string type) => $"--column {Shell.Quote($"{Name}:{type}")}";

    private void Warn(string doubt)
    {
        if (!_hasWarned && !IsSkipped)
        {
            _file.Options.Warn($"{Excerpt.Of(Name)} {doubt}");
        }

        _hasWarned = true;
    }
}
