namespace Jag.Bench.Peers;

/// <summary>An engine's name is one of these, followed by a colon and its variant if it has several.</summary>
internal static class PeerNames
{
    public const string Jag = "Jag";
    public const string USearch = "USearch";
    public const string USearchView = "USearch view";
    public const string Faiss = "FAISS IVF";
    public const string Garnet = "Garnet";

    public static string[] All { get; } = [Jag, USearch, USearchView, Faiss, Garnet];

    public static string WithoutVariant(string engine) => engine.Split(':')[0];
}
