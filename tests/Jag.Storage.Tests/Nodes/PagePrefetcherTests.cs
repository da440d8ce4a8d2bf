namespace Jag.Storage.Tests.Nodes;

public sealed class PagePrefetcherTests : TestFolder
{
    private const int Count = 20_000;

    /// <summary>Four records to a page.</summary>
    private static readonly NodeLayout Layout = new(1000, 4);

    [DiskFact]
    public void A_cold_touch_reads_one_page_even_after_verify()
    {
        using var file = Build();
        var pages = new NodePages(file, Layout, Count);
        pages.Read(0);
        file.VerifyChecksums(null, default);
        file.Evict(SectionUse.Pages);

        var before = DiskFactAttribute.PagesRead;
        Assert.All(Nodes(seed: 1), node => Assert.Equal(node, pages.Read(node).Row));
        Assert.Equal(12, DiskFactAttribute.PagesRead - before);
    }

    [DiskFact]
    public void A_cold_batch_is_noticed_at_its_first_read_and_reads_only_its_own_pages()
    {
        using var file = Build();

        for (var seed = 2; seed < 10; seed++)
        {
            // A new one each time: batches that arrive before they are read would make it take the file for warm.
            using var prefetcher = Cold(file);
            file.Evict(SectionUse.Pages);
            var before = DiskFactAttribute.PagesRead;
            prefetcher.Request(Nodes(seed));
            Assert.Equal(12, DiskFactAttribute.PagesRead - before);
            Assert.All(Nodes(seed), node => AssertIsRecord(node, prefetcher.Read(node)));
            Assert.Equal(12, DiskFactAttribute.PagesRead - before);
        }
    }

    [DiskFact]
    public void A_wait_for_the_disk_is_noticed_even_if_a_garbage_collection_interrupts_it()
    {
        using var file = Build();
        using var done = new ManualResetEventSlim();
        var collector = new Thread(() =>
        {
            while (!done.Wait(1))
            {
                GC.Collect(0);
            }
        });

        collector.Start();
        try
        {
            Assert.All(Enumerable.Range(0, 500), _ => Cold(file).Dispose());
        }
        finally
        {
            done.Set();
            collector.Join();
        }
    }

    [DiskFact]
    public void Reads_from_memory_make_it_warm_again()
    {
        using var file = Build();
        using var prefetcher = Cold(file);

        for (var read = 0; read < 100_000 && prefetcher.IsCold; read++)
        {
            prefetcher.Read(read % 8);
        }

        Assert.False(prefetcher.IsCold);
    }

    [DiskFact]
    public void A_damaged_page_is_refused_while_cold()
    {
        using var file = Build();
        using var prefetcher = Cold(file);
        FlipByte(file["nodes"].OffsetBytes + Layout.OffsetBytes(5));

        Assert.All([5, 5, 6], node => Assert.Throws<IndexFormatException>(() => prefetcher.Read(node)));
        AssertIsRecord(8, prefetcher.Read(8));
    }

    [DiskFact]
    public void Neither_state_allocates()
    {
        using var file = Build();
        using var prefetcher = Cold(file);
        var nodes = Nodes(seed: 2);
        Search();
        file.Evict(SectionUse.Pages);

        var before = GC.GetAllocatedBytesForCurrentThread();
        for (var search = 0; search < 50; search++)
        {
            Search();
        }

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());

        void Search()
        {
            prefetcher.Request(nodes);
            foreach (var node in nodes)
            {
                prefetcher.Read(node);
            }
        }
    }

    /// <summary>Twelve nodes, each on its own page.</summary>
    private static int[] Nodes(int seed) => [.. Enumerable.Range(0, 12).Select(i => 101 * seed + 1_500 * i)];

    private static void AssertIsRecord(int node, NodeRecord record)
    {
        Assert.Equal(node, record.Row);
        Assert.True(record.Vector.SequenceEqual(Enumerable.Repeat((byte)node, Layout.VectorBytes).ToArray()));
        Assert.Equal([node / 2, -1, -1, -1], record.Neighbours.ToArray());
    }

    private static PagePrefetcher Cold(IndexFile file)
    {
        var prefetcher = new PagePrefetcher(new NodePages(file, Layout, Count));
        file.Evict(SectionUse.Pages);
        prefetcher.Request(Nodes(seed: 1));
        Assert.False(prefetcher.IsCold);
        prefetcher.Read(Nodes(seed: 1)[0]);
        Assert.True(prefetcher.IsCold);
        return prefetcher;
    }

    private IndexFile Build()
    {
        var file = PublishAndOpen(writer =>
        {
            // Large enough for the node pages to be padded apart from their neighbours.
            writer.Write<byte>("codes", SectionUse.Hot, new byte[16 << 20]);
            using var nodes = new NodePageWriter(writer, Layout);
            var vector = new byte[Layout.VectorBytes];
            for (var node = 0; node < Count; node++)
            {
                Array.Fill(vector, (byte)node);
                nodes.Add(vector, node, [node / 2]);
            }
        });
        file.Preload(default);
        return file;
    }
}
