using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Jag.Bench.Reporting;

/// <summary>Results files: one JSON object a line, without its zeros.</summary>
internal static class JsonLines
{
    private static readonly JsonSerializerOptions Options = new(JsonSerializerDefaults.Web)
    {
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingDefault,
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    /// <summary>The lines of a file; none if there is no file.</summary>
    public static List<T> Read<T>(string path) => File.Exists(path)
        ? [.. File.ReadLines(path).Select(line => JsonSerializer.Deserialize<T>(line, Options)!)]
        : [];

    /// <summary>Puts new lines in the place of those that are stale, and keeps the rest.</summary>
    public static void Replace<T>(string path, Func<T, bool> isStale, IEnumerable<T> lines)
    {
        var old = Read<T>(path);
        var before = old.TakeWhile(line => !isStale(line)).ToList();
        var after = old.Skip(before.Count).Where(line => !isStale(line));
        File.WriteAllLines(path, before.Concat(lines).Concat(after).Select(x => JsonSerializer.Serialize(x, Options)));
    }
}
