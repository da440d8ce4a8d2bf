using System.CommandLine;
using System.Diagnostics;
using Jag.Bench.Reporting;

namespace Jag.Bench.Scaling;

/// <summary>Shows what ten times the input costs, for the readers and for filters.</summary>
internal static class ScalingCommand
{
    private const int Growth = 10;
    private const int Runs = 5;

    public static Command Create()
    {
        var command = new Command("scaling", "Times import and filters on made-up input, and on ten times as much.");
        command.SetAction(_ => Run());
        return command;
    }

    private static void Run()
    {
        var folder = Directory.CreateTempSubdirectory("jag-scaling-");
        try
        {
            using var index = FilterCases.BuildIndex(folder.FullName);
            var rows = ImportCases.In(folder.FullName).Concat(FilterCases.On(index)).Select(Measure);
            Console.WriteLine(Markdown.Table(["Input", "n", "ms at n", "ms at 10 n", "Ratio"], rows));
            Console.WriteLine($"The best of {Runs} runs on one thread, each on an emptied heap. {Machine.Describe()}.");
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static string[] Measure(ScalingCase each)
    {
        Console.Error.WriteLine($"Measuring: {each.Name}");

        // The large input goes first, so that the small one does not pay for compiling.
        var large = BestMilliseconds(each.Prepare(Growth * each.Size));
        var small = BestMilliseconds(each.Prepare(each.Size));
        return [each.Name, $"{each.Size:N0}", Markdown.Figure(small), Markdown.Figure(large), $"{large / small:0.0}"];
    }

    private static double BestMilliseconds(Action work) => Enumerable.Range(0, Runs).Min(_ =>
    {
        // Otherwise a small input would run in memory that the heap has kept, and only a large one wait for new pages.
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        var started = Stopwatch.GetTimestamp();
        work();
        return Stopwatch.GetElapsedTime(started).TotalMilliseconds;
    });
}

/// <param name="Name">What grows.</param>
/// <param name="Size">The smaller of the two sizes.</param>
/// <param name="Prepare">Makes input of a size, and returns the work to time on it.</param>
internal sealed record ScalingCase(string Name, int Size, Func<int, Action> Prepare);
