using System.CommandLine;

namespace Jag.Bench;

/// <summary>Where a run reads and writes.</summary>
/// <param name="Data">Holds a folder for each data set, and its default index beside that folder.</param>
/// <param name="Root">The checkout whose <c>bench/results</c> and <c>docs</c> are rewritten.</param>
internal sealed record Folders(string Data, string Root)
{
    public static Argument<DirectoryInfo> DataArgument { get; } = new Argument<DirectoryInfo>("data")
    {
        Description = "The folder that holds each data set as NAME/, and its default index as NAME.jag.",
    }.AcceptExistingOnly();

    public static Option<string> RootOption { get; } = new("--root")
    {
        Description = "The checkout whose results and docs are rewritten.",
        DefaultValueFactory = _ => ".",
    };

    public static Option<bool> ReportOption { get; } = new("--report-only")
    {
        Description = "Measure nothing: redraw the tables and charts from the stored results.",
    };

    public static Folders From(ParseResult parsed)
    {
        var folders = new Folders(parsed.GetRequiredValue(DataArgument).FullName, parsed.GetRequiredValue(RootOption));
        return File.Exists(folders.Page("peers"))
            ? folders
            : throw new ArgumentException($"'{folders.Root}' is not a checkout of Jag. Name one with --root.");
    }

    /// <summary>Where the indexes that the benchmarks build for one data set are kept between runs.</summary>
    public string Work(string dataSet) => Directory.CreateDirectory(Path.Combine(Data, "bench", dataSet)).FullName;

    public string Result(string file) =>
        Path.Combine(Directory.CreateDirectory(Path.Combine(Root, "bench", "results")).FullName, file);

    public string Page(string name) => Path.Combine(Root, "docs", name + ".md");
}
