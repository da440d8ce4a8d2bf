using System.CommandLine;
using Jag.Bench.Data;
using Jag.Bench.Measuring;
using Jag.Bench.Reporting;

namespace Jag.Bench.Paper;

/// <summary>The experiments of the JAG paper, on <c>photos</c> and <c>packages</c>.</summary>
internal static class PaperCommand
{
    private const string PointsFile = "paper.jsonl";
    private const string BuildsFile = "paper-builds.jsonl";

    private static readonly Option<string[]> Only = new Option<string[]>("--only")
    {
        Description = "The experiments to run. The stored results of others are kept.",
        AllowMultipleArgumentsPerToken = true,
        DefaultValueFactory = _ => [.. Experiments.ByName.Keys],
    }.AcceptOnlyFromAmong([.. Experiments.ByName.Keys]);

    private static readonly Option<int> Sample = new("--sample")
    {
        Description = "The rows of photos for the experiments that build many indexes.",
        DefaultValueFactory = _ => 100_000,
    };

    public static Command Create()
    {
        var command = new Command("paper", "Run the experiments of the JAG paper.")
        {
            Folders.DataArgument, Folders.RootOption, Folders.ReportOption, Only, Sample,
        };
        command.SetAction(parsed =>
        {
            var folders = Folders.From(parsed);
            if (!parsed.GetValue(Folders.ReportOption))
            {
                Measure(folders, parsed.GetRequiredValue(Only), parsed.GetValue(Sample));
            }

            var points = JsonLines.Read<Point>(folders.Result(PointsFile));
            new PaperReport(points, JsonLines.Read<BuildTime>(folders.Result(BuildsFile)), folders).Write();
        });
        return command;
    }

    private static void Measure(Folders folders, string[] names, int sampleRows)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(sampleRows, 10_000, Sample.Name);
        using var photos = new DataSet(folders, "photos");
        using var packages = new DataSet(folders, "packages");
        var experiments = new Experiments(photos, packages, sampleRows);
        foreach (var name in names)
        {
            var points = Experiments.ByName[name](experiments).Select(point => point with { Experiment = name });
            JsonLines.Replace<Point>(folders.Result(PointsFile), old => old.Experiment == name, [.. points]);

            var builds = experiments.BuildTimes.Distinct().ToList();
            var isWholeRun = names.Length == Experiments.ByName.Count;
            var renewed = builds.Select(build => build with { ProcessorSeconds = 0 }).ToHashSet();
            JsonLines.Replace(
                folders.Result(BuildsFile),
                old => isWholeRun || renewed.Contains(old with { ProcessorSeconds = 0 }),
                builds);
        }

        Markdown.Fill(folders.Page("paper"), "machine", $"Measured on: {Machine.Describe()}.\n");
    }
}
