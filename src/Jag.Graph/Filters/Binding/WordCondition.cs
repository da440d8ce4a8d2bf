using System.Diagnostics;
using Jag.Columns;
using Jag.Text;

namespace Jag.Filters.Binding;

/// <summary>The node's text holds a term, or else does not.</summary>
internal sealed class WordCondition(Postings postings, TermEntry term, bool wanted) : Condition
{
    public override Outlook Assess(RowSample sample) => new(
        Math.Max(wanted ? term.Holders : sample.Nodes - term.Holders, 1),
        (2 * Costs.ScanKey) + (Costs.Posting * term.Holders / sample.Nodes),
        Costs.Seek,
        wanted ? Costs.Seek + (Costs.Posting * term.Holders) : double.PositiveInfinity,
        IsSampled: false);

    public override void Narrow(int start, Span<ulong> bits)
    {
        Span<ulong> holders = stackalloc ulong[bits.Length];
        var cursor = new PostingCursor(postings, term);
        Span<int> nodes = stackalloc int[PostingBlock.Length];
        Span<int> occurrences = stackalloc int[PostingBlock.Length];
        cursor.Seek(start);
        while (cursor.TakeBefore(start + (bits.Length * 64), nodes, occurrences) is > 0 and int count)
        {
            NodeBits.Set(holders, start, nodes[..count]);
        }

        NodeBits.Keep(bits, holders, wanted);
    }

    /// <summary>One flip to gain or lose the term.</summary>
    public override void Distances(ReadOnlySpan<int> nodes, Span<uint> distances)
    {
        var cursor = new PostingCursor(postings, term);
        for (int i = 0; i < nodes.Length; i++)
        {
            if (i > 0 && nodes[i] < nodes[i - 1])
            {
                cursor = new PostingCursor(postings, term);
            }

            bool holds = cursor.Seek(nodes[i]) == nodes[i];
            distances[i] = holds == wanted ? 0 : FilterDistance.Flip;
        }
    }

    public override long List(List<int> nodes, FilterScratch scratch, CancellationToken cancellation)
    {
        Debug.Assert(wanted, "Only holders have postings.");
        var cursor = new PostingCursor(postings, term);
        foreach (ref int node in nodes.Extend(term.Holders))
        {
            node = cursor.Next();
        }

        return term.Holders;
    }
}
