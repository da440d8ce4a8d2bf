using System.Text.Json;
using Jag.Tools.Display;
using Jag.Tools.Import;
using Jag.Tools.Import.Files;

namespace Jag.Tools.Queries;

/// <summary>Reads lines of <c>{"query": ROW, "filter": "..."}</c>.</summary>
internal static class RequestFile
{
    private const string Shape = """{"query": ROW, "filter": "..."}""";

    /// <summary>Streams each request with its whole line, for callers that read other keys.</summary>
    public static IEnumerable<(Request Request, JsonElement Line)> Read(string path, Terminal terminal)
    {
        var options = new ImportOptions { StandardInput = terminal.Input, Cancellation = terminal.Cancellation };
        using var file = new InputFile(path, options);
        using var reader = new StreamReader(file.Open());
        long number = 0;
        while (reader.ReadLine() is { } text)
        {
            number++;
            if (!string.IsNullOrWhiteSpace(text))
            {
                yield return Parse(text, $"{file.Name}, line {number}");
            }
        }
    }

    private static (Request Request, JsonElement Line) Parse(string text, string place)
    {
        try
        {
            var line = JsonElement.Parse(text, new JsonDocumentOptions { AllowDuplicateProperties = false });
            if (line.ValueKind != JsonValueKind.Object || !line.TryGetProperty("query", out var query))
            {
                throw new InputException($"{place}: expected {Shape}, not {Excerpt.Of(text)}.");
            }

            return (new Request(ReadRow(query, place), ReadFilter(line, place), place), line);
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            throw new InputException($"{place}: this is not valid JSON. Each line is {Shape}.", error);
        }
    }

    private static long ReadRow(JsonElement query, string place) =>
        TryReadCount(query, out var row)
            ? row
            : throw new InputException(
                $"{place}: \"query\" is a row of the query file, from 0, not {Excerpt.Of(query.GetRawText())}.");

    /// <summary>Reads a whole number that is not negative, also where a data frame has written 3 as 3.0.</summary>
    public static bool TryReadCount(JsonElement json, out long count)
    {
        count = 0;
        if (json.ValueKind != JsonValueKind.Number || !json.TryGetDecimal(out var number)
            || !decimal.IsInteger(number) || number is < 0 or > long.MaxValue)
        {
            return false;
        }

        count = (long)number;
        return true;
    }

    private static string ReadFilter(JsonElement line, string place)
    {
        if (!line.TryGetProperty("filter", out var filter))
        {
            // Other keys are ignored, but ignoring this one would quietly search every row.
            var misspelt = line.EnumerateObject().Select(property => property.Name)
                .FirstOrDefault(name => name.Trim().Equals("filter", StringComparison.OrdinalIgnoreCase));
            return misspelt is null
                ? ""
                : throw new InputException($"{place}: the key is \"filter\", not {Excerpt.Of(misspelt)}.");
        }

        return filter.ValueKind is JsonValueKind.String or JsonValueKind.Null
            ? filter.GetString() ?? ""
            : throw new InputException($"{place}: \"filter\" is text, not {Excerpt.Of(filter.GetRawText())}.");
    }
}
