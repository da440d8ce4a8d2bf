using System.Net.Http.Headers;
using System.Text;

namespace Jag.Server.Tests.Http;

public sealed class BadRequestTests(ShopServer shop) : IClassFixture<ShopServer>
{
    private const string Batch = "/indexes/shop/search/batch";

    private readonly RunningServer _server = shop.Running;

    [Theory]
    [InlineData("", "empty")]
    [InlineData(" ", "not valid JSON")]
    [InlineData("{", "not valid JSON")]
    [InlineData("null", "must be an object")]
    [InlineData("{}", "either 'vector' or 'like'")]
    [InlineData("""{"vector":[0,0,0,0]} x""", "not valid JSON")]
    [InlineData("""{"vector":[0,0,0]}""", "3 dimensions, but the index has 4")]
    [InlineData("""{"vector":[0,0,0,0,0]}""", "5 dimensions, but the index has 4")]
    [InlineData("""{"vector":[0,0,"0",0]}""", "'vector' must be an array of numbers")]
    [InlineData("""{"vector":[0,0,null,0]}""", "'vector' must be an array of numbers")]
    [InlineData("""{"vector":"AAA"}""", "base64")]
    [InlineData("""{"vector":[0,0,NaN,0]}""", "not valid JSON")]
    [InlineData("""{"vector":[0,0,1e999,0]}""", "query")]
    [InlineData("""{"vector":[0,0,1e30,0]}""", "query")]
    [InlineData("""{"like":"\ud800"}""", "not valid Unicode")]
    public async Task A_bad_body_gets_400_and_its_cause(string body, string cause) =>
        (await _server.SearchAsync(body)).IsProblem(HttpStatusCode.BadRequest, cause);

    [Theory]
    [InlineData("\"like\":\"sku-1\"", "not both")]
    [InlineData("\"k\":0", "'k' must be a whole number from 1 to 1000")]
    [InlineData("\"k\":1001", "'k' must be a whole number from 1 to 1000")]
    [InlineData("\"k\":1.5", "'k' must be")]
    [InlineData("\"k\":\"5\"", "'k' must be")]
    [InlineData("\"k\":1,\"k\":2", "'k' is given twice")]
    [InlineData("\"filtr\":\"price < 1\"", "'filtr' is not a property")]
    [InlineData("\"filter\":5", "'filter' must be a string")]
    [InlineData("\"filter\":\"prise < 1\"", "price")]
    [InlineData("\"filter\":\"price < 'x'\"", "price")]
    [InlineData("\"filter\":\"price < @p\"", "@p")]
    [InlineData("\"filter\":\"price < @p\",\"parameters\":{\"p\":{}}", "@p")]
    [InlineData("\"filter\":\"brand = @p\",\"parameters\":{\"p\":\"\\ud800\"}", "Unicode")]
    [InlineData("\"parameters\":{\"p\":1,\"p\":2}", "'parameters.p' is given twice")]
    [InlineData("\"parameters\":[]", "'parameters' must be an object")]
    [InlineData("\"select\":[\"colour\"]", "colour")]
    [InlineData("\"select\":[null]", "'select' must be an array of strings")]
    [InlineData("\"groupBy\":\"colour\"", "colour")]
    [InlineData("\"recall\":1.5", "ecall")]
    [InlineData("\"plan\":\"fast\"", "auto, graph, scan or exact")]
    [InlineData("\"beam\":0", "'beam' must be")]
    [InlineData("\"maxDistance\":1e999", "'maxDistance' must be a finite number")]
    [InlineData("\"includeVectors\":1", "'includeVectors' must be true or false")]
    public async Task A_bad_property_gets_400_and_its_cause(string property, string cause) =>
        (await _server.SearchAsync($"{{\"vector\":[0,0,0,0],{property}}}")).IsProblem(HttpStatusCode.BadRequest, cause);

    [Fact]
    public async Task A_fault_in_a_filter_comes_with_its_position()
    {
        var reply = await _server.SearchAsync(new { vector = Shop.Origin, filter = "sale AND prise < 1" });

        Assert.Equal(10, reply.IsProblem(HttpStatusCode.BadRequest, "prise").GetProperty("position").GetInt32());
    }

    [Fact]
    public async Task Deep_nesting_is_refused()
    {
        string nested = new string('[', 100_000) + new string(']', 100_000);

        (await _server.SearchAsync($$$"""{"parameters":{"p":{{{nested}}}}}"""))
            .IsProblem(HttpStatusCode.BadRequest, "depth");
        (await _server.SearchAsync(new { vector = Shop.Origin, filter = new string('(', 100_000) }))
            .IsProblem(HttpStatusCode.BadRequest, "128");
    }

    [Theory]
    [InlineData("{}", "needs 'searches'")]
    [InlineData("""{"searches":{}}""", "'searches' must be an array")]
    [InlineData("""[{"like":"sku-1"},{"vector":[]}]""", "searches[1]: 'vector' has 0 dimensions")]
    [InlineData("""[{"like":"sku-1"},{"like":"sku-1","filter":"prise = 1"}]""", "searches[1]: ")]
    public async Task A_bad_batch_names_the_search(string body, string cause) =>
        (await _server.PostAsync(Batch, body)).IsProblem(HttpStatusCode.BadRequest, cause);

    [Theory]
    [InlineData(201, 1, "at most 200 searches")]
    [InlineData(101, 1_000, "add up to at most 100000")]
    public async Task A_batch_is_limited(int count, int k, string cause) =>
        (await _server.PostAsync(Batch, Enumerable.Repeat(new { vector = Shop.Origin, k }, count)))
            .IsProblem(HttpStatusCode.BadRequest, cause);

    [Fact]
    public async Task A_body_past_the_limit_gets_413()
    {
        var request = Post(new ByteArrayContent(new byte[(1 << 20) + 1]));
        request.Headers.ExpectContinue = true;

        (await _server.SendAsync(request)).IsProblem(HttpStatusCode.RequestEntityTooLarge, "1048576");
    }

    [Fact]
    public async Task A_client_that_sends_its_whole_body_before_it_reads_gets_the_413_too() =>
        (await _server.SendAsync(Post(new ByteArrayContent(new byte[16 << 20]))))
            .IsProblem(HttpStatusCode.RequestEntityTooLarge, "1048576");

    [Fact]
    public async Task Another_media_type_gets_415_but_the_default_of_curl_passes()
    {
        const string Body = """{"like":"sku-0","k":1}""";

        (await _server.SendAsync(Post(new StringContent(Body, Encoding.UTF8, "text/xml"))))
            .IsProblem(HttpStatusCode.UnsupportedMediaType, "application/json");
        var form = new StringContent(Body, new MediaTypeHeaderValue("application/x-www-form-urlencoded"));
        Assert.Equal([1], (await _server.SendAsync(Post(form))).Rows);
    }

    [Theory]
    [InlineData("/indexes/shoe", HttpStatusCode.NotFound, "no index named 'shoe'")]
    [InlineData("/indexes/shop/records/nothing", HttpStatusCode.NotFound, "No row has the id 'nothing'")]
    [InlineData("/indexes/shop/records", HttpStatusCode.BadRequest, "?id=")]
    [InlineData("/indexes/shop/search", HttpStatusCode.MethodNotAllowed, "takes POST, not GET")]
    [InlineData("/search", HttpStatusCode.NotFound, "/openapi/v1.json")]
    public async Task What_is_not_there_is_named(string route, HttpStatusCode status, string cause) =>
        (await _server.GetAsync(route)).IsProblem(status, cause);

    [Fact]
    public async Task A_search_by_an_unknown_id_gets_404() =>
        (await _server.SearchAsync(new { like = "nothing" })).IsProblem(HttpStatusCode.NotFound, "'nothing'");

    private HttpRequestMessage Post(HttpContent content) =>
        new(HttpMethod.Post, _server.Address(RunningServer.Search)) { Content = content };
}
