using System.Diagnostics;
using System.Globalization;
using System.IO.Compression;
using System.Text.RegularExpressions;
using Jag.Tools.Tests.Support;

namespace Jag.Tools.Tests.Import;

/// <summary>A real process, whose private memory is sampled while it builds.</summary>
public sealed class MemoryBudgetTests : ImportTest
{
    private const int Rows = 2_000, Dimensions = 256;

    /// <summary>Under a tenth of the data, most of which is text: that many vectors would take minutes.</summary>
    private const int HeapBytes = 60 << 20;

    [Fact]
    public void Data_four_times_the_least_budget_is_built_within_it()
    {
        string[] build = ["build", "--vectors", WriteRandomVectors(), "--degree", "16", "--threads", "1", "--out"];
        var refusal = Cli.Run([.. build, Folder["a.jag"], "--memory", "1M"]);
        var budgetMiB = Number(refusal.Error, @"minimum of (\d+)M");
        var textBytes = (int)((4 * budgetMiB << 20) / Rows) - (Dimensions * sizeof(float)) + 1;
        var start = Cli.StartInfo(
            [.. build, Folder["a.jag"], "--memory", $"{budgetMiB}M", "--attributes", WriteText(textBytes)]);
        start.Environment["DOTNET_GCHeapHardLimit"] = $"{HeapBytes:x}";

        using var process = Process.Start(start)!;
        var peakKiB = PeakPrivateKiB(process);

        Cli.Finish(process).Succeeded();
        Assert.InRange(peakKiB, OperatingSystem.IsLinux() ? 1 : 0, budgetMiB << 10);
        using var index = JagIndex.Open(Folder["a.jag"]);
        var last = index.Get($"{Rows - 1}")!;
        Assert.Equal(Text(Rows - 1, textBytes), last.Fields["text"].AsJson().GetString());
        Assert.All(Enum.GetValues<SearchPlan>(), plan =>
            Assert.Equal(last.Id, index.Search(last.Vector.Span, 1, options: new() { Plan = plan }).Hits[0].Id));
    }

    private static long Number(string text, string pattern) =>
        long.Parse($"0{Regex.Match(text, pattern).Groups[1]}", CultureInfo.InvariantCulture);

    private static string Text(int row, int length) => $"row {row}".PadRight(length, '.');

    /// <summary>Only Linux tells private memory from mapped files. Elsewhere the heap limit is the test.</summary>
    private static long PeakPrivateKiB(Process process)
    {
        long peak = 0;
        while (OperatingSystem.IsLinux() && !process.WaitForExit(10))
        {
            // The file goes when the process does.
            _ = Record.Exception(() =>
                peak = Math.Max(peak, Number(File.ReadAllText($"/proc/{process.Id}/status"), @"RssAnon:\s+(\d+)")));
        }

        return peak;
    }

    private string WriteRandomVectors()
    {
        var random = new Random(1);
        var values = Enumerable.Range(0, Rows * Dimensions).Select(_ => random.NextSingle());
        return Folder.Write("base.fbin", [.. Bytes(Rows, Dimensions), .. Bytes(values.ToArray())]);
    }

    private string WriteText(int length)
    {
        using var file = new StreamWriter(new GZipStream(File.Create(Folder["a.jsonl.gz"]), CompressionLevel.Fastest));
        for (var row = 0; row < Rows; row++)
        {
            file.WriteLine($$"""{"text":"{{Text(row, length)}}"}""");
        }

        return Folder["a.jsonl.gz"];
    }
}
