using Jag.Primitives;

namespace Jag.Graph.Tests.Build;

[Trait("Category", "Kernels")]
public sealed class SelectionTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(37)]
    [InlineData(500)]
    public void Ordering_agrees_with_a_sort(int length)
    {
        var random = new Random(length);
        ulong[] sorted = [.. Enumerable.Range(0, length).Select(_ => (ulong)random.NextInt64() << 1).Order()];
        ulong[] keys = [.. sorted];
        random.Shuffle(keys);

        int[] order = new int[length];
        Selection.Order(keys.ToArray(), order);
        Assert.Equal(sorted, order.Select(position => keys[position]));

        Selection.Order(sorted, order);
        Assert.Equal(Enumerable.Range(0, length), order);
    }
}
