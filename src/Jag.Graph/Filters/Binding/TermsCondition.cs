using System.Numerics;
using Jag.Columns;

namespace Jag.Filters.Binding;

/// <summary>A formula over the bits of one column, in disjunctive normal form: any of its terms holds.</summary>
internal sealed class TermsCondition(BitColumn column, BitTerm[] terms) : Condition
{
    /// <summary>Comparing every pair of more terms than this would cost more than it saves.</summary>
    private const int MaxTermsCompared = 16;

    public BitColumn Column => column;

    public BitTerm[] Terms => terms;

    public override object Subject => column;

    /// <summary>One conjunction, less the bits in which all nodes agree.</summary>
    public static Condition Create(BitColumn column, BitTerm term)
    {
        uint varying = term.Mask & ~column.Constant.Mask;
        return term.Contradicts(column.Constant) ? Constant.False
            : varying == 0 ? Constant.True
            : new TermsCondition(column, [new BitTerm(varying, term.Want & varying)]);
    }

    public override Outlook Assess(RowSample sample)
    {
        double matches = 0;
        double listNanos = 0;
        foreach (var term in terms)
        {
            double share = column.ShareOf(term);
            double perMatch = terms.Length > 1 ? Costs.Deduplicate : 0;
            matches += share * (sample.Nodes - matches);
            listNanos += BestOrder(term, share).Nanos + (share * sample.Nodes * perMatch);
        }

        if (terms is not [var only] || !BitOperations.IsPow2(only.Mask))
        {
            matches = CheckAgainst(sample, Math.Max(matches, 1));
        }

        double termNanos = (terms.Length - 1) * Costs.ScanTerm;
        return new Outlook(matches, Costs.ScanKey + termNanos, Costs.Gather + (4 * termNanos), listNanos, true);
    }

    public override void Narrow(int start, Span<ulong> bits)
    {
        if (terms.Length == 1)
        {
            column.Keys.Narrow(start, bits, (MaskedRange)terms[0]);
        }
        else
        {
            column.Keys.Narrow(start, bits, new AnyTerm(terms));
        }
    }

    public override void Prefetch(int start, int count) => column.Keys.Prefetch(start, count);

    public override void Distances(ReadOnlySpan<int> nodes, Span<uint> distances)
    {
        column.Keys.Gather(nodes, distances);
        KeyDistances.Apply(new TermsDistance(terms), distances);
    }

    public override long List(List<int> nodes, FilterScratch scratch, CancellationToken cancellation)
    {
        // The nodes of a term that contradicts every other one cannot be repeats, so they are added afterwards.
        var union = new NodeUnion(nodes, scratch, column.Nodes);
        long looked = 0;
        foreach (var term in terms)
        {
            if (MayOverlap(term))
            {
                looked += List(term, nodes, scratch, cancellation);
                union.PartAdded();
            }
        }

        union.Finish();
        foreach (var term in terms)
        {
            looked += MayOverlap(term) ? 0 : List(term, nodes, scratch, cancellation);
        }

        return looked;
    }

    private long List(BitTerm term, List<int> nodes, FilterScratch scratch, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        var order = column.Orders.Length == 1 ? column.Orders[0] : BestOrder(term, column.ShareOf(term)).Order;
        return order.List(term, nodes, scratch.Runs);
    }

    /// <summary>Whether a node could pass one of the terms and another too. With many terms it is assumed.</summary>
    private bool MayOverlap(BitTerm term)
    {
        if (terms.Length > MaxTermsCompared)
        {
            return true;
        }

        // The term agrees with itself.
        int agreeing = 0;
        foreach (var other in terms)
        {
            agreeing += other.Contradicts(term) ? 0 : 1;
        }

        return agreeing != 1;
    }

    /// <summary>The order that lists a term most cheaply, given the share of the nodes that pass it.</summary>
    private (BitOrder Order, double Nanos) BestOrder(BitTerm term, double share)
    {
        var best = (Order: column.Orders[0], Nanos: double.PositiveInfinity);
        foreach (var order in column.Orders)
        {
            var prefix = order.PrefixPart(term);
            double perNode = prefix == term
                ? share * Costs.Copy
                : (column.ShareOf(prefix) * (Costs.ScanKey + Costs.ScanOutput)) + (share * Costs.Gather);
            double nanos = Costs.Seek + (order.RunsOf(term) * Costs.Run) + (perNode * column.Nodes);
            best = order.Shape.HasStarts && nanos < best.Nanos ? (order, nanos) : best;
        }

        return best;
    }
}
