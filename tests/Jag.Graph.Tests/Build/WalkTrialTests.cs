using Jag.Build.Tuning;
using Jag.Segments;

namespace Jag.Graph.Tests.Build;

public sealed class WalkTrialTests
{
    private static readonly WalkBudget Walk = new(WalkBudget.AnyField, 1, K: 10);
    private static readonly Allowance Allowance = new(Dimensions: 384);

    [Fact]
    public void Walks_that_miss_are_handed_over_by_their_clearance_and_those_of_rows_are_not()
    {
        var trial = Trial([
            .. Enumerable.Repeat((ProbeKind.Row, Outcome(missed: 0, clearance: 1.2f)), 100),
            .. Enumerable.Repeat((ProbeKind.Blend, Outcome(missed: 0, clearance: 1.1f)), 50),
            .. Enumerable.Repeat((ProbeKind.Blend, Outcome(missed: 2, clearance: 1.05f)), 50),
        ]);

        Assert.InRange(trial.SettingFor(0.95f, Allowance).LeastClearance, float.BitIncrement(1.05f), 1.1f);
        Assert.Equal(0, trial.SettingFor(0.95f, Allowance).ScannedShare);
        Assert.InRange(trial.SettingFor(0.5f, Allowance).LeastClearance, 0, 1.05f);
    }

    [Fact]
    public void A_walk_that_always_misses_is_never_trusted()
    {
        var trial = Trial([.. Enumerable.Repeat((ProbeKind.Row, Outcome(missed: 1, clearance: 1.2f)), 100)]);

        Assert.Equal(1, trial.SettingFor(0.95f, Allowance).ScannedShare);
    }

    [Fact]
    public void What_an_overlong_walk_misses_does_not_count_against_the_others()
    {
        var trial = Trial([
            .. Enumerable.Repeat((ProbeKind.Row, Outcome(missed: 0, clearance: 1.2f)), 95),
            .. Enumerable.Repeat((ProbeKind.Row, Outcome(missed: 10, clearance: 1.3f) with { Visits = 500 }), 5),
        ]);

        Assert.Equal(0.05f, trial.SettingFor(0.95f, Allowance).ScannedShare);
    }

    private static WalkOutcome Outcome(int missed, float clearance) =>
        new(missed, clearance, SeedRows: 100, Visits: 20, Scored: 500, PassingShare: 1);

    private static WalkTrial Trial((ProbeKind Kind, WalkOutcome Outcome)[] outcomes) =>
        new(Walk, outcomes, rows: 100_000, degree: 32);
}
