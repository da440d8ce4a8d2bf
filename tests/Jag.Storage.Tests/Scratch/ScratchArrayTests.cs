namespace Jag.Storage.Tests.Scratch;

public sealed class ScratchArrayTests : TestFolder
{
    [Fact]
    public void Growing_keeps_the_values_and_leaves_no_file()
    {
        using (var array = ScratchArray<int>.Create(Folder, 0))
        {
            for (var i = 0; i < 100_000; i++)
            {
                array.Add(i);
            }

            array.AddRange([.. Enumerable.Range(100_000, 500_000)]);
            Assert.True(array.Span.SequenceEqual([.. Enumerable.Range(0, 600_000)]));
        }

        Assert.Empty(Directory.GetFiles(Folder));
    }

    [Fact]
    public void New_elements_are_zero_even_after_shrinking()
    {
        using var array = ScratchArray<long>.Create(Folder, 3);
        Assert.Equal([0, 0, 0], array.Span.ToArray());
        array.Span.Fill(9);
        array.Resize(1);
        array.Resize(4);

        Assert.Equal([9, 0, 0, 0], array.Span.ToArray());
    }

    [Fact]
    public void A_failure_to_grow_leaves_the_array_as_it_was()
    {
        using var array = ScratchArray<int>.Create(Folder, 1);
        array[0] = 5;
        using var faults = WriteFaults.FailAt(1);

        Assert.Throws<IOException>(() => array.Resize(1_000_000));
        Assert.Equal([5], array.Span.ToArray());
    }

    [Fact]
    public void Access_out_of_bounds_or_after_dispose_throws()
    {
        var array = ScratchArray<int>.Create(Folder, 2);
        Assert.Throws<InvalidOperationException>(() => array[2]);
        Assert.Throws<InvalidOperationException>(() => array.Slice(1, 2));
        array.Dispose();
        Assert.Throws<InvalidOperationException>(() => array[0]);
        Assert.Throws<ObjectDisposedException>(() => array.Add(1));
    }
}
