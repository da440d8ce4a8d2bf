using System.Globalization;
using Jag.Bench.Reporting;
using Jag.Bench.Words;

const string Usage = """
    Measures search by words. WORK is a folder in which vectors and indexes are kept between runs.

      scifact DATA WORK [WORDS]  nDCG@10 of keywords, vectors and both. DATA holds SciFact in BEIR's layout.
                                 To save time, vectors can be made from the first WORDS words of each abstract.

    These take DATA WORK [ROWS [DIMS]], and time searches of short texts. DATA is the data set "packages". By default
    there are a million rows, of 384 dimensions.

      keywords                   Jag beside SQLite's FTS5.
      hybrid                     Jag beside LanceDB, which must be installed in WORK:
                                 npm install --prefix WORK @lancedb/lancedb@0.39 apache-arrow@18
      facets                     Jag alone.
    """;

Action? run = args switch
{
    ["scifact", var data, var work, .. { Length: <= 1 } rest] =>
        () => new SciFact(data, Folder(work), Number(rest, 0) ?? Embeddings.MaxTokens).Run(),
    [var name, var data, var work, .. { Length: <= 2 } rest] when Timing(name) is { } timing => () => timing(
        new ShortTexts(data, Folder(work), Number(rest, 0) ?? 1_000_000, Number(rest, 1) ?? Embeddings.Dimensions)),
    _ => null,
};
if (run is null)
{
    Console.Error.WriteLine(Usage);
    return 2;
}

Console.WriteLine($"{Machine.Describe()}\n");
run();
return 0;

static Action<ShortTexts>? Timing(string name) => name switch
{
    "keywords" => Speed.Keywords,
    "hybrid" => Speed.Hybrid,
    "facets" => Speed.Facets,
    _ => null,
};

static int? Number(string[] given, int place) =>
    place < given.Length ? int.Parse(given[place], CultureInfo.InvariantCulture) : null;

static string Folder(string path) => Directory.CreateDirectory(path).FullName;
