using System.IO.Hashing;
using System.Runtime.InteropServices;
using Jag.Storage.Tests;
using static Jag.Graph.Tests.TestIndex;

namespace Jag.Graph.Tests.Format;

/// <summary>A real index, spread over a file that is mostly holes, so that its parts lie across 2 and 4 GiB.</summary>
public sealed class LargeOffsetTests : SampleFolder
{
    private const int PageBytes = IndexImage.PageBytes;

    [DiskFact]
    public void A_record_across_2_GiB_is_searched_preloaded_and_verified() => Check(("nodes", 1L << 31));

    [DiskFact]
    public void Codes_across_2_GiB_and_a_record_across_4_GiB_are_too() =>
        Check(("codes", 1L << 31), ("nodes", 1L << 32));

    private void Check(params (string Section, long OffsetBytes)[] boundaries)
    {
        // A record of this size takes two pages.
        using var test = new TestIndex(Clustered(80, 1_536, 1), value: row => row);
        Spread(IndexImage.Load(test.Path), boundaries.ToDictionary());
        using var index = JagIndex.Open(IndexPath);

        AssertAnswers();
        index.Preload();
        index.Verify();
        AssertAnswers();

        void AssertAnswers() => Assert.All(EveryPlan, plan =>
        {
            var hits = index.Search(test.Vectors[9], 80, options: plan with { Select = ["a"] }).Hits;
            Assert.Equal(test.Nearest(test.Vectors[9], 80), hits.Select(hit => hit.Row));
            Assert.All(hits, hit => Assert.Equal(hit.Row, hit.Fields!["a"].AsInt64()));
            Assert.Equal(
                test.Nearest(test.Vectors[9], 3, row => row > 40),
                index.Search(test.Vectors[9], 3, Filter.Parse("a > 40"), plan).Hits.Select(hit => hit.Row));
        });
    }

    /// <summary>Writes the image again, with the first page of some sections ending at the given offsets.</summary>
    private void Spread(IndexImage image, Dictionary<string, long> boundaries)
    {
        using var file = File.OpenHandle(IndexPath, FileMode.CreateNew, FileAccess.Write);
        List<uint> checksums = [0];
        byte[] directory = image.Bytes[image.Directory];
        foreach (var (number, name) in image.Sections.Keys.Index())
        {
            int holes = boundaries.TryGetValue(name, out long end) ? (int)(end / PageBytes) - 1 - checksums.Count : 0;
            checksums.AddRange(Enumerable.Repeat(Checksum(new byte[PageBytes]), holes));
            MemoryMarshal.Write(directory.AsSpan((64 * number) + 48), Append(image[name].ToArray()));
        }

        byte[] header = image.Bytes[..PageBytes];
        MemoryMarshal.Write(header.AsSpan(16), Append(directory));
        Append(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(checksums)).ToArray());
        MemoryMarshal.Write(header.AsSpan(24), RandomAccess.GetLength(file));
        MemoryMarshal.Write(header.AsSpan(^4), Checksum(header[..^4]));
        RandomAccess.Write(file, header, 0);

        static uint Checksum(byte[] bytes) => (uint)XxHash3.HashToUInt64(bytes);

        long Append(byte[] bytes)
        {
            long offset = (long)checksums.Count * PageBytes;
            Array.Resize(ref bytes, (bytes.Length + PageBytes - 1) / PageBytes * PageBytes);
            RandomAccess.Write(file, bytes, offset);
            checksums.AddRange(bytes.Chunk(PageBytes).Select(Checksum));
            return offset;
        }
    }
}
