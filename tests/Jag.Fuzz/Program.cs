using System.CommandLine;
using Jag.Fuzz;

var target = new Argument<string>("target") { Description = "What to fuzz." };
target.AcceptOnlyFromAmong("filter", "index", "vectors");
var seconds = new Option<double>("--seconds") { Description = "How long to run.", DefaultValueFactory = _ => 10 };
var seed = new Option<int>("--seed") { Description = "Picks the cases.", DefaultValueFactory = _ => 1 };
var only = new Option<int?>("--case") { Description = "Run just this case, and keep its files." };
var command = new RootCommand("Feeds mutated input to Jag's parsers. Exits 1 if anything but a clear refusal comes of it.")
{
    target, seconds, seed, only,
};

command.SetAction(parsed =>
{
    var folder = Directory.CreateTempSubdirectory("jag-fuzz-").FullName;
    var name = parsed.GetRequiredValue(target);
    int findings;
    using (FuzzTarget fuzzed = name switch
    {
        "filter" => new FilterTarget(folder),
        "index" => new IndexTarget(folder),
        _ => new VectorsTarget(folder),
    })
    {
        var campaign = new Campaign(name, fuzzed, parsed.GetValue(seed), folder);
        findings = parsed.GetValue(only) is { } number
            ? campaign.Run(number, number + 1, TimeSpan.MaxValue)
            : campaign.Run(0, int.MaxValue, TimeSpan.FromSeconds(parsed.GetValue(seconds)));
    }

    if (parsed.GetValue(only) is null)
    {
        Directory.Delete(folder, recursive: true);
    }

    return findings == 0 ? 0 : 1;
});
return command.Parse(args).Invoke();
