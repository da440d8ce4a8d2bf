using System.Globalization;
using System.Text.RegularExpressions;
using Jag.Tools.Tests.Support;

namespace Jag.Tools.Tests.Commands;

public sealed class DemoCommandTests
{
    [Fact]
    public void The_demo_finds_similar_products_and_ends_with_commands_for_the_users_files()
    {
        using var folder = new TempFolder();

        var result = Cli.Run("demo", "--out", folder["my demo"]).Succeeded();

        var output = result.Output;
        Assert.DoesNotContain("name:text", output + result.Error);
        Assert.Contains("jag build --vectors vectors.npy", output.Split("$ jag")[^1]);
        Assert.EndsWith($"jag serve \"{Path.Combine(folder["my demo"], "shop.jag")}\"", output.TrimEnd());
        var recall = Regex.Match(output, @"\nqueries +all +(\S+)").Groups[1].Value;
        Assert.InRange(double.Parse(recall, CultureInfo.InvariantCulture), 0.95, 1);

        using var index = JagIndex.Open(Path.Combine(folder["my demo"], "shop.jag"));
        index.Verify();
        var kind = index.Get("sku-123")!.Fields["name"].AsString().Split(' ')[^1];
        var hits = index.SearchById("sku-123", k: 5, options: new() { Select = ["name"] }).Hits;
        Assert.Equal(5, hits.Count);
        Assert.All(hits, hit => Assert.EndsWith(kind, hit.Fields!["name"].AsString()));
        Assert.All(hits, hit => Assert.Contains($"\n{hit.Id} ", output));
    }

    [Fact]
    public void A_folder_that_cannot_be_made_is_one_message()
    {
        using var folder = new TempFolder();

        Cli.Run("demo", "--out", folder.Write("taken", "a file")).Failed(1, "taken");
    }
}
