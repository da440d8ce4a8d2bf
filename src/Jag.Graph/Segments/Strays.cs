using Jag.Storage;

namespace Jag.Segments;

/// <summary>
/// Under the dot metric, the few rows that are far longer than all the others. A space that had room for them would
/// leave the others no resolution, so their codes are of shortened vectors, and every search reads them instead.
/// </summary>
internal static class Strays
{
    public const int Most = 32;

    private const string SectionName = "strays";

    /// <summary>Their nodes, ascending.</summary>
    public static int[] Read(IndexFile file, int count)
    {
        if (file.Find(SectionName) is not { } section)
        {
            return [];
        }

        int length = (int)Math.Min(section.LengthBytes / sizeof(int), Most);
        section.RequireLength(length * sizeof(int));
        int[] nodes = section.Read<int>(0, length).ToArray();
        return Array.TrueForAll(nodes, node => node >= 0 && node < count)
            ? nodes
            : throw section.Damaged("a node is out of range");
    }

    public static void Write(IndexFileWriter writer, int[] nodes)
    {
        if (nodes.Length > 0)
        {
            writer.Write<int>(SectionName, SectionUse.Hot, nodes);
        }
    }
}
