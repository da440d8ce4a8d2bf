using Jag.Filters;
using Jag.Segments;

namespace Jag.Search.Planning;

/// <summary>All that the <see cref="Planner"/> knows of a search. None of it is a timing.</summary>
internal readonly record struct PlanFacts(int Rows, int Cells, Calibration Calibration, int K, SearchOptions Options)
{
    /// <summary>How many rows pass the filter: an estimate, until they are listed.</summary>
    public long Matches { get; init; }

    /// <summary>The <see cref="FilterFields.Kind(Schema, IReadOnlyList{string}, FilterNode)"/> of the filter.</summary>
    public int Field { get; init; }

    /// <summary>The cost of listing the matches; infinite if every row is one.</summary>
    public double ListingCost { get; init; }

    /// <summary>The cost of testing one row of a cell against the filter.</summary>
    public double MatchingCostPerRow { get; init; }

    /// <summary>Whether earlier segments have given a bound, and the caller has fixed no counts.</summary>
    public bool IsBounded { get; init; }

    public PageResidence Residence { get; init; }

    public int VectorBytes { get; init; }

    /// <summary>The size of a code's first stage.</summary>
    public int CodeBytes { get; init; }

    public int Degree { get; init; }

    public double Selectivity => (double)Math.Max(Matches, 1) / Rows;

    public static PlanFacts Of(Segment segment, in SearchTask task) =>
        new(segment.Count, segment.Codes.Cells.Count, segment.Calibration, task.K, task.Options)
        {
            Matches = task.Filter.EstimatedMatches,
            Field = FilterFields.Kind(segment.Header.Schema, segment.Header.NavigatedFields, task.Filter.Source),
            ListingCost = task.Filter.MatchesAll ? double.PositiveInfinity : PlanCosts.Listing(task.Filter),
            MatchingCostPerRow = task.Filter.MatchNanosPerRow,
            IsBounded = task is { Bound: not null, StopsByEvidence: true },
            Residence = task.Options.Residence == PageResidence.Auto ? segment.Residence : task.Options.Residence,
            VectorBytes = segment.Space.Format.Bytes,
            CodeBytes = segment.Header.Codes.Bytes,
            Degree = segment.Header.Degree,
        };

    public Budget BudgetFor(double recall) => Calibration.Find(Selectivity, K, recall);
}
