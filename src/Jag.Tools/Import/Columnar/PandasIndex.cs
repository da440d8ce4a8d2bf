using System.Text.Json;
using Jag.Tools.Import.Files;

namespace Jag.Tools.Import.Columnar;

/// <summary>A data frame's named index of evenly spaced numbers, which pandas keeps in the metadata alone.</summary>
internal sealed record PandasIndex(string Name, long Start, long Step, long Rows)
{
    public const string MetadataKey = "pandas";

    private Int128 Last => Start + ((Int128)Step * (Rows - 1));

    /// <summary>False if no number is in two of the indexes. Ranges of different steps must not overlap.</summary>
    public static bool MayRepeat(IReadOnlyList<PandasIndex> indexes)
    {
        // Ranges of one step, such as the even and the odd rows of a data frame, meet only if they are in phase.
        var period = indexes.Select(index => Int128.Abs(index.Step)).Distinct().ToList() is [var step] ? step : 1;
        return indexes
            .Select(index => (Low: Int128.Min(index.Start, index.Last), High: Int128.Max(index.Start, index.Last)))
            .OrderBy(range => range.Low)
            .GroupBy(range => (range.Low - long.MinValue) % period)
            .Any(phase => phase.Zip(phase.Skip(1)).Any(pair => pair.Second.Low <= pair.First.High));
    }

    /// <summary>Null if the metadata has no such index, or describes other rows than the file's.</summary>
    public static PandasIndex? Find(string metadata, long rows, InputFile file)
    {
        try
        {
            var range = JsonElement.Parse(metadata).GetProperty("index_columns").EnumerateArray()
                .FirstOrDefault(index => index.ValueKind == JsonValueKind.Object);
            if (range.ValueKind != JsonValueKind.Object || range.GetProperty("name").GetString() is not [_, ..] name)
            {
                return null;
            }

            var index = new PandasIndex(name, Number("start"), Number("step"), rows);
            var length = index.Step == 0 ? -1 : Math.Ceiling(((decimal)Number("stop") - index.Start) / index.Step);
            if (Math.Max(0, length) == rows)
            {
                return index;
            }

            file.Options.Warn(
                $"{file.Name}: pandas kept the index {Excerpt.Of(name)} only for the whole data frame, so this part "
                + "lacks it. Write the file after reset_index() to make it a column.");
            return null;

            long Number(string key) => range.GetProperty(key).GetInt64();
        }
        catch (Exception error)
            when (error is JsonException or InvalidOperationException or KeyNotFoundException or FormatException)
        {
            // The columns are whole without the metadata, and other programs write it loosely.
            return null;
        }
    }
}
