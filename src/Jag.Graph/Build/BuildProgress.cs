namespace Jag;

/// <summary>How far one stage of a build or a verification has come.</summary>
/// <param name="Stage">The stage, in words for people.</param>
/// <param name="Done">The units of work finished.</param>
/// <param name="Total">The units of work in the stage.</param>
public readonly record struct BuildProgress(string Stage, long Done, long Total);
