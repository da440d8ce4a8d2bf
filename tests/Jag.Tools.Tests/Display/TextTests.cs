using Jag.Tools.Display;

namespace Jag.Tools.Tests.Display;

public sealed class TextTests
{
    [Theory]
    [InlineData("naïve 日本語 🙂", "naïve 日本語 🙂")]
    [InlineData("a\tb\r\n", @"a\tb\r\n")]
    [InlineData("\u001b]0;title\u0007", @"\u001b]0;title\u0007")]
    [InlineData("\u009b2J\u007f", @"\u009b2J\u007f")]
    [InlineData("gpj.\u202eexe", @"gpj.\u202eexe")]
    public void What_would_steer_a_terminal_is_spelled_out(string text, string shown) =>
        Assert.Equal(shown, SafeText.Line(text));

    [Theory]
    [InlineData(null)]
    [InlineData(80)]
    public void Markup_in_headings_and_cells_is_text(int? width)
    {
        using var writer = new StringWriter();

        new TextTable("[bold]a").AddRow("[/] :smile: [[x]]").WriteTo(writer, width);

        Assert.Contains("[bold]a", writer.ToString());
        Assert.Contains("[/] :smile: [[x]]", writer.ToString());
    }

    [Fact]
    public void In_a_pipe_a_long_row_stays_on_one_line()
    {
        using var writer = new StringWriter();
        var words = string.Join(' ', Enumerable.Repeat("word", 5_000));

        TextTable.OfPairs().AddRow("name", words).WriteTo(writer, screenWidth: null);

        Assert.Equal($"name  {words}{Environment.NewLine}", writer.ToString());
    }

    [Theory]
    [InlineData(40, 5)]
    [InlineData(12, 1)]
    public void A_screen_wraps_long_text_but_never_cuts_a_number(int width, int leastLines)
    {
        using var writer = new StringWriter();
        var words = string.Join(' ', Enumerable.Repeat("word", 30));

        new TextTable().AddNumberColumn("").AddColumn("").AddRow("1234567890", words).WriteTo(writer, width);

        Assert.StartsWith("1234567890  word", writer.ToString());
        Assert.Equal(30, writer.ToString().AsSpan().Count("word"));
        Assert.True(writer.ToString().Count('\n') >= leastLines);
    }

    [Theory]
    [InlineData(1023, "1023 B")]
    [InlineData(1536, "1.5 KiB")]
    [InlineData(3L << 30, "3.0 GiB")]
    public void Sizes_take_the_largest_unit(long bytes, string text) => Assert.Equal(text, Units.Bytes(bytes));
}
