namespace Jag.Server.Tests.Support;

internal sealed record Reply(HttpResponseMessage Message, string Text)
{
    public HttpStatusCode Status => Message.StatusCode;

    /// <summary>The body of a reply that must be a success.</summary>
    public JsonElement Json
    {
        get
        {
            Assert.True(Status == HttpStatusCode.OK, $"{Status}: {Text}");
            return JsonElement.Parse(Text);
        }
    }

    public JsonElement[] Hits => [.. Json.GetProperty("hits").EnumerateArray()];

    public List<int> Rows => RowsOf(Json);

    public static List<int> RowsOf(JsonElement result) =>
        [.. result.GetProperty("hits").EnumerateArray().Select(hit => hit.GetProperty("row").GetInt32())];

    /// <summary>Asserts that this is problem details with this status, and that they name the cause.</summary>
    public JsonElement IsProblem(HttpStatusCode status, string cause)
    {
        Assert.True(Status == status, $"{Status}: {Text}");
        Assert.Equal("application/problem+json", Message.Content.Headers.ContentType?.MediaType);
        var problem = JsonElement.Parse(Text);
        Assert.Equal((int)status, problem.GetProperty("status").GetInt32());
        Assert.Contains(cause, problem.GetProperty("detail").GetString());
        return problem;
    }
}
