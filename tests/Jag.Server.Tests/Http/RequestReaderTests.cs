using Jag.Server.Http;

namespace Jag.Server.Tests.Http;

public sealed class RequestReaderTests
{
    [Fact]
    public void The_stored_vectors_of_one_answer_are_bounded()
    {
        Assert.Equal(4_096, Read(k: 4_096).K);
        Assert.Contains("at most 4096 stored vectors", Assert.Throws<ArgumentException>(() => Read(k: 4_097)).Message);

        static Server.Execution.SearchCall Read(int k) => new RequestReader(RunningServer.Options(), dimensions: 4_096)
            .ReadSearch(JsonSerializer.SerializeToUtf8Bytes(new { like = "sku-1", k, includeVectors = true }));
    }
}
