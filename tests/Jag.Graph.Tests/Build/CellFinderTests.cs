using Jag.Build;
using Jag.Build.Cells;
using Jag.Storage;
using Jag.Vectors;

namespace Jag.Graph.Tests.Build;

[Trait("Category", "Kernels")]
public sealed class CellFinderTests
{
    private static readonly BuildRun Run = new(new(), ScratchFolder.Memory, 0, null, CancellationToken.None);

    [Theory]
    [InlineData(128, 0)]
    [InlineData(384, 0)]
    [InlineData(384, 500)]
    public void The_screen_of_codes_lets_nearly_every_sketch_find_its_nearest_centre(int length, int shift)
    {
        // A shift puts all points far from the origin, where a code of one bit can no longer tell them apart.
        short[][] centres = Sketches(TestIndex.Decaying(333, length, 1));
        short[][] rows = Sketches(TestIndex.Decaying(200, length, 2));
        var finder = new CellFinder([.. centres.SelectMany(centre => centre)], length, Run);
        var scratch = new CentreScreen.Scratch(length);

        Assignment[] found = [.. rows.Select(row => finder.TryAll(row, scratch))];

        Assert.Equal(
            rows.Select((row, i) => Distance(row, centres[found[i].Cell])), found.Select(cell => cell.SquaredDistance));
        int nearest = rows.Where((row, i) => found[i].SquaredDistance == centres.Min(c => Distance(row, c))).Count();
        Assert.InRange(nearest, 196, 200);

        // Codes rely on the rotation that every point of an index has been through.
        short[][] Sketches(float[][] vectors) => Array.ConvertAll(vectors, vector =>
        {
            float[] point = [.. vector.Select(x => (500 * x) + shift)];
            new Rotation(length, seed: 0).Apply(point);
            return point.Select(x => (short)x).ToArray();
        });
    }

    private static int Distance(short[] a, short[] b)
    {
        int sum = 0;
        for (int i = 0; i < a.Length; i++)
        {
            sum += (a[i] - b[i]) * (a[i] - b[i]);
        }

        return sum;
    }
}
