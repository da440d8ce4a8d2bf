using System.Text.Json;

namespace Jag.Fuzz;

/// <summary>
/// Any well-formed text is indexed and verified. Its own text finds it and matches it, unless it has no word at all.
/// </summary>
internal sealed class WordsTarget(string folder) : FuzzTarget
{
    private const int Rows = 200;

    private static readonly string[] Parts =
    [
        " ", " ", "-", "_", ".", "/", "'", "’s", "'s", "#", "++", "\"", "\0", "\u0301", "\u00ad", "\u200b", "\u200d",
        "s", "y", "ies", "ing", "eed", "ational", "Kettle", "XR", "500", "3", "ß", "İ", "ﬃ", "ﷺ", "½", "㍿", "東", "ｶﾞ",
        "서", "\u1161", "ก", "\u0e31", "😀", "\U00020000", "\U0010FFFF", new('a', 127), new('ж', 63),
    ];

    private readonly string _path = Path.Combine(folder, "words.jag");

    public override bool Run(Random random)
    {
        string[] texts = [.. Enumerable.Range(0, Rows).Select(_ => Text(random))];
        var schema = new Schema(1, new Field("body", random.Pick([FieldType.Text, FieldType.Unstemmed])));
        Input = JsonSerializer.Serialize(texts[0]);
        using (var builder = IndexBuilder.Create(_path, schema, new BuildOptions { Degree = 2, Threads = 1 }))
        {
            Array.ForEach(texts, text => builder.Add(null, [random.Next(9)], [text]));
            builder.Complete();
        }

        using var index = JagIndex.Open(_path);
        index.Verify();
        foreach (var (row, text) in texts.Index())
        {
            Input = JsonSerializer.Serialize(text);
            var all = index.SearchText(text, Rows).Hits;
            var match = Filter.Parse(Filter.Field("body").Match(text).ToString()) & Filter.Ids([$"{row}"]);
            Require(all.Count == 0 || all.Any(hit => hit.Row == row), "A text does not find itself.");
            Require(index.CountMatches(match) == Math.Min(all.Count, 1), "A text does not match itself.");
            Require(index.SearchText(text, 3).Hits.SequenceEqual(all.Take(3)), "Skipping changed the best hits.");
        }

        return true;
    }

    private static string Text(Random random) => string.Concat(
        Enumerable.Range(0, random.Next(12))
            .Select(_ => random.Next(6) == 0 ? char.ConvertFromUtf32(random.Next(0xD800)) : random.Pick(Parts)));
}
