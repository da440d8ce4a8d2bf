using System.CommandLine;
using System.Diagnostics;
using System.Globalization;
using System.Runtime.InteropServices;
using Jag.Bench.Reporting;

namespace Jag.Bench.Scaling;

/// <summary>Builds made-up data of over four times the memory budget, and samples the builder's memory.</summary>
internal static class MemoryCommand
{
    private const int Rows = 350_000, Dimensions = 768, Clusters = 1_000, BudgetMiB = 256;

    public static Command Create()
    {
        var command = new Command("memory", $"Builds 1 GiB of vectors with --memory {BudgetMiB}M. It needs Linux.");
        command.SetAction(_ => Run());
        return command;
    }

    /// <summary>Returns 1 if the build failed or passed its budget.</summary>
    private static int Run()
    {
        var folder = Directory.CreateTempSubdirectory("jag-memory-");
        try
        {
            var vectors = Path.Combine(folder.FullName, "base.fbin");
            var attributes = Path.Combine(folder.FullName, "rows.jsonl");
            WriteVectors(vectors);
            File.WriteAllLines(attributes, Products());
            var inputMiB = folder.EnumerateFiles().Sum(file => file.Length) >> 20;
            string[] arguments =
            [
                typeof(Tools.InputException).Assembly.Location, "build", "--vectors", vectors, "--attributes",
                attributes, "--memory", $"{BudgetMiB}M", "--out", Path.Combine(folder.FullName, "a.jag"),
            ];
            using var build = Process.Start("dotnet", arguments);
            var peakMiB = PeakPrivateMiB(build);
            Console.WriteLine($"{inputMiB:N0} MiB of input; at most {peakMiB} MiB private. {Machine.Describe()}.");
            return build.ExitCode == 0 && peakMiB <= BudgetMiB ? 0 : 1;
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static void WriteVectors(string path)
    {
        var random = new Random(1);
        float[] centres = [.. Enumerable.Range(0, Clusters * Dimensions).Select(_ => random.NextSingle())];
        using var file = File.Create(path);
        file.Write(MemoryMarshal.AsBytes<int>([Rows, Dimensions]));
        var vector = new float[Dimensions];
        for (var row = 0; row < Rows; row++)
        {
            var centre = centres.AsSpan(random.Next(Clusters) * Dimensions, Dimensions);
            for (var i = 0; i < Dimensions; i++)
            {
                vector[i] = centre[i] + (0.5f * random.NextSingle());
            }

            file.Write(MemoryMarshal.AsBytes(vector.AsSpan()));
        }
    }

    private static IEnumerable<string> Products()
    {
        var random = new Random(2);
        return Enumerable.Range(0, Rows).Select(row =>
            $$"""{"id":"sku-{{row}}","price":{{random.Next(1_000_000)}},"label":"L{{random.Next(12)}}","""
            + $$""" "tags":["t{{random.Next(30)}}","r{{random.Next(5_000)}}"],"sum":"{{random.GetHexString(300)}}"}""");
    }

    /// <summary>Waits for the process, and reads its RssAnon every 10 ms.</summary>
    private static long PeakPrivateMiB(Process process)
    {
        const string Name = "RssAnon:";
        long peakKiB = 0;
        while (!process.WaitForExit(10))
        {
            try
            {
                var line = Array.Find(
                    File.ReadAllLines($"/proc/{process.Id}/status"),
                    each => each.StartsWith(Name, StringComparison.Ordinal));
                var kiB = long.Parse(line?[Name.Length..^"kB".Length] ?? "0", CultureInfo.InvariantCulture);
                peakKiB = Math.Max(peakKiB, kiB);
            }
            catch (IOException) when (process.WaitForExit(1_000))
            {
                // The file went with the process.
            }
        }

        return (peakKiB + 1023) >> 10;
    }
}
