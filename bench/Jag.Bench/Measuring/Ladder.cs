namespace Jag.Bench.Measuring;

/// <summary>Settings that grow geometrically.</summary>
internal static class Ladder
{
    /// <summary>Whole numbers from <paramref name="least"/> to <paramref name="most"/>, both included.</summary>
    public static double[] Counts(int least, int most, int stepsPerDoubling) =>
    [
        .. Enumerable.InfiniteSequence(0.0, 1.0 / stepsPerDoubling)
            .Select(doublings => Math.Round(least * Math.Pow(2, doublings)))
            .TakeWhile(count => count < most)
            .Append(most)
            .Distinct(),
    ];

    /// <summary>Recalls to ask for, from 0.2 to above 0.999. A doubling halves the share of misses.</summary>
    public static double[] Recalls(int stepsPerDoubling) =>
    [
        .. Enumerable.Range(0, (10 * stepsPerDoubling) + 1)
            .Select(step => Math.Round(1 - (0.8 * Math.Pow(2, -(double)step / stepsPerDoubling)), 5)),
    ];
}
