using System.Globalization;

namespace Jag;

internal static class IsoTime
{
    public static string Format(long nanoseconds) =>
        FieldValue.FromUnixNanoseconds(nanoseconds).AsDateTimeOffset().UtcDateTime.ToString("O");

    public static bool TryParse(string text, out long nanoseconds)
    {
        bool parsed = DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var time);
        nanoseconds = parsed ? ((FieldValue)time).AsUnixNanoseconds() : 0;
        return parsed;
    }
}
