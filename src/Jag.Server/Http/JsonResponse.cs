using System.Buffers;
using System.Text.Encodings.Web;
using System.Text.Json;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.ObjectPool;

namespace Jag.Server.Http;

/// <summary>Writes a JSON response through a reused buffer.</summary>
internal static class JsonResponse
{
    public const string MediaType = "application/json; charset=utf-8";

    private const int SendBytes = 256 << 10;

    private static readonly ObjectPool<ArrayBufferWriter<byte>> Buffers = ObjectPool.Create<ArrayBufferWriter<byte>>();

    // The answers are never embedded in HTML, so quotes and non-ASCII text can stay readable.
    private static readonly JsonWriterOptions Options = new()
    {
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        SkipValidation = true,
    };

    /// <summary>Answers with a short document. The response gets its length, and leaves in one packet.</summary>
    public static Task WriteAsync(HttpResponse response, Action<Utf8JsonWriter> write, string mediaType = MediaType) =>
        WriteAsync(response, 1, (json, _) => write(json), mediaType);

    /// <summary>Answers with a document written in parts, and sends on the way if it grows long.</summary>
    public static async Task WriteAsync(
        HttpResponse response, int parts, Action<Utf8JsonWriter, int> writePart, string mediaType = MediaType)
    {
        response.ContentType = mediaType;
        response.Headers.XContentTypeOptions = "nosniff";
        var buffer = Buffers.Get();
        var json = new Utf8JsonWriter(buffer, Options);
        for (int part = 0; part < parts; part++)
        {
            if (buffer.WrittenCount >= SendBytes)
            {
                await response.BodyWriter.WriteAsync(buffer.WrittenMemory, response.HttpContext.RequestAborted);
                buffer.ResetWrittenCount();
            }

            writePart(json, part);
            json.Flush();
        }

        if (!response.HasStarted)
        {
            response.ContentLength = buffer.WrittenCount;
        }

        await response.BodyWriter.WriteAsync(buffer.WrittenMemory);
        if (buffer.Capacity <= 4 * SendBytes)
        {
            buffer.ResetWrittenCount();
            Buffers.Return(buffer);
        }
    }
}
