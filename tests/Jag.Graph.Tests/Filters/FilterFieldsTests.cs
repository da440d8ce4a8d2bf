using Jag.Filters;

namespace Jag.Graph.Tests.Filters;

public sealed class FilterFieldsTests
{
    private static readonly Schema Schema = new(
        4,
        VectorType.Float32,
        new Field("year", FieldType.Int),
        new Field("price", FieldType.Int),
        new Field("shop", FieldType.Keyword),
        new Field("new", FieldType.Bool),
        new Field("sale", FieldType.Bool));

    [Theory]
    [InlineData("price > 3 AND NOT price = 7", 1)]
    [InlineData("sale AND NOT new", 3)]
    [InlineData("price > 3 AND shop = 'a'", FilterFields.SeveralNavigated)]
    [InlineData("price > 3 AND (shop = 'a' OR sale) AND price < 9", FilterFields.SeveralNavigated)]
    [InlineData("year > 3", FilterFields.NotNavigated)]
    [InlineData("price > 3 AND shop = 'a' AND year > 3", FilterFields.NotNavigated)]
    [InlineData("year > 3 AND price > 3 AND shop = 'a'", FilterFields.NotNavigated)]
    public void A_filter_is_served_by_edges_only_if_each_of_its_fields_has_some(string filter, int kind) =>
        Assert.Equal(kind, FilterFields.Kind(Schema, ["price", "shop", "new", "sale"], Filter.Parse(filter).Root));
}
