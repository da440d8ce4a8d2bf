using System.Collections.Concurrent;
using Jag.Primitives;
using Jag.Text;

namespace Jag.Columns;

/// <summary>
/// What some dead nodes add to the statistics of a text field. BM25 takes it off, so that a merge changes no score. It
/// serves any number of threads.
/// </summary>
internal sealed class DeadTexts
{
    /// <summary>A count that looks at no more nodes than this is not worth remembering.</summary>
    private const int CheapNodes = 256;

    private const int MaxRemembered = 512;

    /// <summary>Looking for one node in postings takes about as long as reading this many in order.</summary>
    private const int PostingsPerSeek = 8;

    private readonly TextColumn _column;
    private readonly ConcurrentDictionary<TermEntry, int> _holders = [];

    /// <summary>For a column without dead nodes.</summary>
    public DeadTexts(TextColumn column) => _column = column;

    public DeadNodes Nodes { get; private init; } = DeadNodes.None;

    public TextSummary Summary { get; private init; }

    /// <summary>The same for other dead nodes. If they only add a few to these, only those few are looked at.</summary>
    public DeadTexts For(DeadNodes dead)
    {
        if (dead == Nodes)
        {
            return this;
        }

        int[] added = [.. dead.Except(Nodes)];
        if (Nodes.Count + added.Length != dead.Count)
        {
            return new DeadTexts(_column).For(dead);
        }

        var summary = added.Aggregate(Summary, (total, node) => total.With(TextColumn.WordsOf(_column.Keys[node])));
        var later = new DeadTexts(_column) { Nodes = dead, Summary = summary };
        if (added.Length <= CheapNodes)
        {
            foreach (var (term, holders) in _holders)
            {
                later._holders[term] = holders + CountAmong(added, term);
            }
        }

        return later;
    }

    /// <summary>How many of the dead nodes hold a term.</summary>
    public int HoldersOf(TermEntry term)
    {
        if (_holders.TryGetValue(term, out int holders) || Nodes.Count == 0)
        {
            return holders;
        }

        bool seeks = (long)Nodes.Count * PostingsPerSeek < term.Holders;
        holders = seeks ? CountAmong(Nodes.Except(DeadNodes.None), term) : CountInPostings(term);
        if ((seeks || term.Holders > CheapNodes) && _holders.Count < MaxRemembered)
        {
            _holders[term] = holders;
        }

        return holders;
    }

    private int CountAmong(IEnumerable<int> ascending, TermEntry term)
    {
        var cursor = new PostingCursor(_column.Postings, term);
        return ascending.Count(node => cursor.Seek(node) == node);
    }

    private int CountInPostings(TermEntry term)
    {
        var cursor = new PostingCursor(_column.Postings, term);
        int count = 0;
        for (int i = 0; i < term.Holders; i++)
        {
            count += Nodes.Contains(cursor.Next()) ? 1 : 0;
        }

        return count;
    }
}
