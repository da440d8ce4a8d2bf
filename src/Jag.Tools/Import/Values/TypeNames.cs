namespace Jag.Tools.Import.Values;

/// <summary>The types as <c>--column</c> spells them.</summary>
internal static class TypeNames
{
    private const string Skip = "skip";

    public static string All { get; } = string.Join(", ", Enum.GetValues<FieldType>().Select(Of).Append(Skip));

    public static string Of(FieldType type) => type.ToString().ToLowerInvariant();

    /// <summary>Reads <c>NAME:TYPE</c> settings. The type of a column to leave out is null.</summary>
    public static Dictionary<string, FieldType?> Parse(IEnumerable<string> settings)
    {
        var types = new Dictionary<string, FieldType?>(StringComparer.Ordinal);
        foreach (var setting in settings)
        {
            var colon = setting.LastIndexOf(':');
            var word = setting[(colon + 1)..].Trim().ToLowerInvariant();
            var type = Enum.GetValues<FieldType>().Where(each => Of(each) == word).Cast<FieldType?>().FirstOrDefault();
            if (colon < 1 || (type is null && word != Skip))
            {
                throw new InputException($"--column takes NAME:TYPE, not {Excerpt.Of(setting)}. The types are {All}.");
            }

            if (!types.TryAdd(setting[..colon], type))
            {
                throw new InputException($"--column names {Excerpt.Of(setting[..colon])} twice.");
            }
        }

        return types;
    }
}
