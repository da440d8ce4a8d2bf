using Jag.Segments;

namespace Jag.Build.Tuning;

/// <summary>
/// The outcomes of one setting of the walk. It reaches any recall if enough of the walks are handed over to the scan,
/// and those with the least clearance are the ones that miss most.
/// </summary>
internal sealed class WalkTrial
{
    /// <summary>
    /// So many misses are added to those counted, so that a handful too few by chance promises nothing.
    /// </summary>
    private const int MissesInDoubt = 2;

    /// <summary>A walk and a scan together lose no more than this share of what the recall permits.</summary>
    private const double LossAfterBoth = 0.35;

    private readonly WalkBudget _walk;
    private readonly WalkOutcome[] _usual;

    // Each kind's outcomes are in descending order of clearance.
    private readonly (ProbeKind Kind, WalkOutcome[] Outcomes)[] _kinds;

    public WalkTrial(WalkBudget walk, (ProbeKind Kind, WalkOutcome Outcome)[] outcomes, int rows, int degree)
    {
        _kinds =
        [
            .. outcomes.OrderByDescending(each => each.Outcome.Clearance)
                .GroupBy(each => each.Kind, each => each.Outcome, (kind, own) => (kind, own.ToArray())),
        ];

        // The planner's costs are those of ordinary queries.
        _usual = _kinds.FirstOrDefault(each => each.Kind == ProbeKind.Row, _kinds[0]).Outcomes;
        _usual = Array.FindAll(_usual, outcome => !outcome.IsSpare) is [_, ..] and var measured ? measured : _usual;
        double visits = Math.Max(1, _usual.Average(outcome => outcome.Visits));
        double[] passing = [.. _usual.Select(outcome => outcome.PassingShare).Order()];
        _walk = walk with
        {
            LeastPassing = WalkBudget.ThinnestWalkable * (float)passing[passing.Length / 32],
            SeedShare = (float)(_usual.Average(outcome => outcome.SeedRows) / rows),
            Visits = (float)visits,
            ScoredShare = (float)(_usual.Average(outcome => outcome.Scored) / visits / degree),
        };
    }

    public WalkBudget SettingFor(float recall, Allowance allowance)
    {
        float least = _kinds.Max(each => LeastClearance(each.Outcomes, allowance.ForWalk(each.Kind), 1 - recall));
        int scanned = _usual.Count(outcome => outcome.Clearance < least || IsHandedOver(outcome));
        return _walk with { Recall = recall, LeastClearance = least, ScannedShare = (float)scanned / _usual.Length };
    }

    private bool IsHandedOver(WalkOutcome outcome) =>
        outcome.Clearance < _walk.LeastClearance
        || outcome.PassingShare < _walk.LeastPassing
        || outcome.Visits >= _walk.MostVisits;

    /// <summary>Trusts as many of the clearest walks as have together missed no more than is allowed.</summary>
    private float LeastClearance(WalkOutcome[] outcomes, double allowance, double loss)
    {
        double afterBoth = LossAfterBoth * loss * _walk.K;
        double left = (outcomes.Length * ((allowance * loss * _walk.K) - afterBoth)) - MissesInDoubt;
        float least = WalkBudget.NeverClear;
        foreach (var tied in outcomes.Where(outcome => !IsHandedOver(outcome)).GroupBy(outcome => outcome.Clearance))
        {
            left -= tied.Sum(outcome => outcome.Missed - afterBoth);
            least = left >= 0 ? Math.Min(least, tied.Key) : least;
        }

        // If all of them can be trusted, this kind has no say.
        return left >= 0 ? _walk.LeastClearance : least;
    }
}
