using Jag.Filters;

namespace Jag;

/// <summary>A filter has a syntax error, an unknown field or a value of the wrong type.</summary>
public sealed class FilterException : ArgumentException
{
    internal FilterException(string problem, SourcePosition position = default)
        : base(position.Text is null ? problem : $"{problem} (at position {position.Offset + 1})")
    {
        Position = position.Text is null ? null : position.Offset;
    }

    /// <summary>The offset of the fault in the filter's text, from 0; null if the filter was not parsed.</summary>
    public int? Position { get; }
}
