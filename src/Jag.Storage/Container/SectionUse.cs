namespace Jag.Storage;

/// <summary>How a section is read, which decides its advice to the kernel, its preloading and its eviction.</summary>
internal enum SectionUse
{
    /// <summary>Read all over by every search, and meant to stay in memory.</summary>
    Hot,

    /// <summary>Read here and there, in short runs.</summary>
    Warm,

    /// <summary>Read a page at a time, and may stay on disk.</summary>
    Pages,
}
