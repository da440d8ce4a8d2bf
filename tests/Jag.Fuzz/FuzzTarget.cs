namespace Jag.Fuzz;

/// <summary>A parser, with the inputs to start from and what must hold whatever it is given.</summary>
internal abstract class FuzzTarget : IDisposable
{
    /// <summary>The latest case, for the report of a finding.</summary>
    public string Input { get; protected set; } = "";

    /// <summary>
    /// Makes one case and runs it. Returns whether the input was accepted. Any exception is a finding.
    /// </summary>
    public abstract bool Run(Random random);

    public virtual void Dispose()
    {
    }

    protected static void Require(bool condition, string otherwise)
    {
        if (!condition)
        {
            throw new InvalidOperationException(otherwise);
        }
    }
}
