using System.Buffers.Binary;

namespace Jag.Storage.Tests.Container;

public sealed class IndexFileTests : TestFolder
{
    [Fact]
    public void Sections_of_every_length_come_back_aligned_and_whole()
    {
        int[] lengths = [0, 1, 4095, 4096, 4097, (2 << 20) - 5 * 4096, 17 << 20, 3, 0];
        using var file = PublishAndOpen(writer =>
        {
            for (var i = 0; i < lengths.Length; i++)
            {
                writer.Write<byte>($"s{i}", (SectionUse)(i % 3), RandomBytes(lengths[i], seed: i));
            }
        });

        file.Preload(default);
        file.VerifyChecksums(null, default);
        file.Evict(SectionUse.Hot);
        for (var i = 0; i < lengths.Length; i++)
        {
            var section = file[$"s{i}"];
            Assert.Equal(
                ((SectionUse)(i % 3), lengths[i], 0), (section.Use, section.LengthBytes, section.OffsetBytes % 4096));
            Assert.True(section.Read<byte>(0, lengths[i]).SequenceEqual(RandomBytes(lengths[i], seed: i)));
            Assert.True(section.OffsetBytes + section.LengthBytes + 64 <= file.LengthBytes);
        }
    }

    [Theory]
    [InlineData(-1, 1)]
    [InlineData(0, -1)]
    [InlineData(0, 4)]
    [InlineData(3, 1)]
    [InlineData(4, 0)]
    [InlineData(long.MaxValue, 1)]
    [InlineData(1L << 62, 1)]
    public void A_read_outside_a_section_is_damage(long index, int count)
    {
        using var file = PublishAndOpen(writer => writer.Write<byte>("a", SectionUse.Hot, new byte[15]));

        Assert.Equal("a", Assert.Throws<IndexFormatException>(() => file["a"].Peek<int>(index, count)).Section);
        Assert.Equal("a", Assert.Throws<IndexFormatException>(() => file["a"].Read<int>(index, count)).Section);
    }

    [Fact]
    public void A_missing_section_is_named()
    {
        using var file = PublishAndOpen(_ => { });

        Assert.Null(file.Find("codes"));
        Assert.Equal("codes", Assert.Throws<IndexFormatException>(() => file["codes"]).Section);
    }

    [Fact]
    public void A_newer_format_is_refused_by_its_version()
    {
        Publish(_ => { });
        var bytes = File.ReadAllBytes(FilePath);
        BinaryPrimitives.WriteInt32LittleEndian(bytes.AsSpan(8), 7);
        File.WriteAllBytes(FilePath, bytes);

        Assert.Contains(
            "format version 7", Assert.Throws<IndexFormatException>(() => IndexFile.Open(FilePath)).Message);
    }

    [Fact]
    public void Damage_to_a_small_hot_section_is_refused_at_open()
    {
        Publish(writer => writer.Write<byte>("codes", SectionUse.Hot, RandomBytes(10_000)));
        FlipByte(4096 + 9_000);

        Assert.Equal("codes", Assert.Throws<IndexFormatException>(() => IndexFile.Open(FilePath)).Section);
    }

    [Fact]
    public void Damage_to_a_large_hot_section_is_refused_by_preload()
    {
        Publish(writer => writer.Write<byte>("codes", SectionUse.Hot, new byte[5 << 20]));
        FlipByte(3 << 20);
        using var file = IndexFile.Open(FilePath);

        Assert.Equal("codes", Assert.Throws<IndexFormatException>(() => file.Preload(default)).Section);
    }

    [Fact]
    public void A_damaged_page_is_refused_at_every_touch_and_spares_the_others()
    {
        var content = RandomBytes(3 * 4096);
        Publish(writer => writer.Write<byte>("nodes", SectionUse.Pages, content));
        FlipByte(2 * 4096 + 7);
        using var file = IndexFile.Open(FilePath);

        Assert.Equal(content[..4096], file["nodes"].Read<byte>(0, 4096).ToArray());
        Assert.Throws<IndexFormatException>(() => file["nodes"].Read<byte>(4095, 2));
        Assert.Throws<IndexFormatException>(() => file["nodes"].Read<byte>(5000, 1));
        Assert.Equal(content[8192..], file["nodes"].Read<byte>(8192, 4096).ToArray());
    }

    [Fact]
    public void Verify_sees_damage_that_came_after_a_page_was_read()
    {
        using var file = PublishAndOpen(writer => writer.Write<byte>("nodes", SectionUse.Pages, RandomBytes(100)));
        file["nodes"].Read<byte>(0, 100);
        FlipByte(4096);

        Assert.Equal("nodes", Assert.Throws<IndexFormatException>(() => file.VerifyChecksums(null, default)).Section);
        Assert.Throws<IndexFormatException>(() => file["nodes"].Read<byte>(0, 100));
    }

    [Fact]
    public void Verify_reports_progress_and_can_be_cancelled()
    {
        using var file = PublishAndOpen(writer => writer.Write<byte>("nodes", SectionUse.Pages, new byte[1 << 20]));
        var reports = new List<(long Done, long Total)>();
        file.VerifyChecksums((done, total) => reports.Add((done, total)), default);

        Assert.True(reports.Count > 1);
        Assert.Equal(reports[^1].Total, reports[^1].Done);
        Assert.Throws<OperationCanceledException>(() => file.VerifyChecksums(null, new CancellationToken(true)));
    }

    [Fact]
    public void A_lease_keeps_the_file_mapped_past_dispose()
    {
        var file = PublishAndOpen(writer => writer.Write<int>("a", SectionUse.Pages, [42]));
        var lease = file.Enter();
        file.Dispose();

        Assert.Equal(42, file["a"].Read<int>(0, 1)[0]);
        Assert.Throws<ObjectDisposedException>(() => file.Enter());
        Assert.False(file.Mapping.Handle.IsClosed);
        lease.Dispose();
        Assert.True(file.Mapping.Handle.IsClosed);
    }

    [Fact]
    public void Dispose_during_reads_ends_every_reader_cleanly_and_unmaps()
    {
        var content = RandomBytes(1 << 16);
        Publish(writer => writer.Write<byte>("a", SectionUse.Pages, content));
        for (var round = 0; round < 20; round++)
        {
            var file = IndexFile.Open(FilePath);
            var (reads, wrong, refused) = (0, 0, 0);
            var threads = Enumerable.Range(0, 8).Select(_ => new Thread(ReadUntilClosed)).ToList();
            threads.ForEach(thread => thread.Start());
            SpinWait.SpinUntil(() => Volatile.Read(ref reads) > 100);
            file.Dispose();
            threads.ForEach(thread => thread.Join());

            Assert.Equal((0, 8, true), (wrong, refused, file.Mapping.Handle.IsClosed));

            void ReadUntilClosed()
            {
                try
                {
                    while (true)
                    {
                        using var lease = file.Enter();
                        Thread.Yield();
                        var isRight = file["a"].Read<byte>(0, content.Length).SequenceEqual(content);
                        Interlocked.Increment(ref isRight ? ref reads : ref wrong);
                    }
                }
                catch (ObjectDisposedException)
                {
                    Interlocked.Increment(ref refused);
                }
            }
        }
    }
}
