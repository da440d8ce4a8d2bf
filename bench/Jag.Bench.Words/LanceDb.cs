using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text.Json;

namespace Jag.Bench.Words;

/// <summary>How one engine, with one setting, did in a band of hybrid searches.</summary>
/// <param name="Seconds">The mean processor time of a search.</param>
/// <param name="Recall">The share of the nearest rows that the vector's half of a search finds.</param>
/// <param name="Setting">How the engine was set.</param>
internal sealed record Outcome(double Seconds, double Recall, string Setting);

/// <summary>Runs lancedb.mjs, which times LanceDB's hybrid search through its own Node.js package.</summary>
internal static class LanceDb
{
    private const string Script = "lancedb.mjs";

    private static readonly string[] ThreadSettings =
        ["RAYON_NUM_THREADS", "TOKIO_WORKER_THREADS", "LANCE_CPU_THREADS", "LANCE_IO_THREADS"];

    /// <summary>For each band, LanceDB with its defaults, and then with its quickest setting of a recall.</summary>
    /// <param name="texts">The rows and searches.</param>
    /// <param name="nearest">The rows that are truly nearest to each search's vector, as many as it asks for.</param>
    /// <param name="recall">The recall to tune for.</param>
    public static Dictionary<string, Outcome[]> Measure(
        ShortTexts texts, Dictionary<Question, long[]> nearest, double recall)
    {
        // Node.js looks for packages beside the script.
        File.Copy(Path.Combine(AppContext.BaseDirectory, Script), Path.Combine(texts.Work, Script), overwrite: true);
        if (!Directory.Exists(texts.PathOf("lancedb")))
        {
            Build(texts);
        }

        var questions = texts.Questions.Select(
            each => new { each.Band, each.Text, each.Vector, each.Under, Nearest = nearest[each] });
        File.WriteAllText(texts.PathOf("json"), JsonSerializer.Serialize(questions, JsonSerializerOptions.Web));
        string answer = Run(
            texts, oneThread: true, "search", texts.PathOf("lancedb"), texts.PathOf("json"), $"{recall}");
        return JsonSerializer.Deserialize<Dictionary<string, Outcome[]>>(answer, JsonSerializerOptions.Web)!;
    }

    private static void Build(ShortTexts texts)
    {
        using (var vectors = File.Create(texts.PathOf("f32")))
        using (var lines = File.CreateText(texts.PathOf("jsonl")))
        {
            foreach (var row in texts.Rows())
            {
                vectors.Write(MemoryMarshal.AsBytes(row.Vector.AsSpan()));
                lines.WriteLine(JsonSerializer.Serialize(new { text = row.Text, price = row.Price }));
            }
        }

        Run(texts, oneThread: false, "build", texts.PathOf("partial"), texts.PathOf("jsonl"), texts.PathOf("f32"));
        Directory.Move(texts.PathOf("partial"), texts.PathOf("lancedb"));
        File.Delete(texts.PathOf("f32"));
        File.Delete(texts.PathOf("jsonl"));
    }

    private static string Run(ShortTexts texts, bool oneThread, params string[] arguments)
    {
        var start = new ProcessStartInfo("node", [Path.Combine(texts.Work, Script), .. arguments])
        {
            RedirectStandardOutput = true,
        };
        foreach (string setting in oneThread ? ThreadSettings : [])
        {
            start.Environment[setting] = "1";
        }

        using var node = Process.Start(start)!;
        string output = node.StandardOutput.ReadToEnd();
        node.WaitForExit();
        return node.ExitCode == 0 ? output : throw new IOException($"{Script} exited with {node.ExitCode}.");
    }
}
