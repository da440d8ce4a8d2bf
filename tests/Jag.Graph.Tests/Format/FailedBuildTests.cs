using Jag.Storage;

namespace Jag.Graph.Tests.Format;

public sealed class FailedBuildTests : SampleFolder
{
    [Theory]
    [InlineData(null)]
    [InlineData(2)]
    public void A_failure_of_any_write_leaves_the_old_index_whole(int? shards)
    {
        var options = new BuildOptions { Shards = shards, Threads = 1 };
        Build("old", options);
        var oldBytes = File.ReadAllBytes(IndexPath);
        var oldFiles = Directory.GetFileSystemEntries(Folder).Length;
        var failures = 0;
        while (FailsAt(failures + 1, options))
        {
            failures++;
            Assert.Equal(oldBytes, File.ReadAllBytes(IndexPath));
            AssertHolds("old");
            Assert.Empty(Directory.GetFiles(Folder, "*.partial", SearchOption.AllDirectories));
        }

        Assert.InRange(failures, 10, 1000);
        AssertHolds("new");
        Assert.Equal(oldFiles, Directory.GetFileSystemEntries(Folder).Length);
    }

    private bool FailsAt(int write, BuildOptions options)
    {
        using var faults = WriteFaults.FailAt(write);
        var error = Record.Exception(() => Build("new", options));
        Assert.True(faults.HasFailed ? error is IOException : error is null, $"Write {write}: {error}");
        return faults.HasFailed;
    }

    private void Build(string label, BuildOptions options)
    {
        var schema = new Schema(2, new Field("label", FieldType.Keyword), new Field("tags", FieldType.Tags));
        using var builder = IndexBuilder.Create(IndexPath, schema, options);
        for (var row = 0; row < 8; row++)
        {
            builder.Add($"{label}-{row}", [row, 1], [label, new[] { $"{row % 2}" }]);
        }

        builder.Complete();
    }

    private void AssertHolds(string label)
    {
        using var index = JagIndex.Open(IndexPath);
        Assert.Equal($"{label}-3", index.Search([3, 1], k: 1).Hits[0].Id);
    }
}
