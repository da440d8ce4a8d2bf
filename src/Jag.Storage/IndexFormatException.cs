namespace Jag;

/// <summary>The file is damaged, is not a Jag index, or is of a newer format than this library reads.</summary>
public sealed class IndexFormatException : IOException
{
    internal IndexFormatException(string path, string section, string problem)
        : base($"{path}: section '{section}': {problem}")
    {
        Section = section;
    }

    /// <summary>The part of the file at fault, as format-spec.md names it.</summary>
    public string Section { get; }
}
