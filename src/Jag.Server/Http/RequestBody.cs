using System.Buffers;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Net.Http.Headers;

namespace Jag.Server.Http;

/// <summary>Reads the whole body of a request, within the size limit and the deadline.</summary>
internal static class RequestBody
{
    /// <summary>The span is valid only during the call.</summary>
    public delegate T Parser<T>(ReadOnlySpan<byte> json);

    public static async Task<T> ParseAsync<T>(HttpRequest request, Parser<T> parse, CancellationToken cancellation)
    {
        RequireWithinLimit(request);
        RequireJson(request.ContentType);
        var reader = request.BodyReader;
        try
        {
            while (true)
            {
                // Kestrel fails the read with 413 once the body passes its limit.
                var read = await reader.ReadAsync(cancellation);
                if (!read.IsCompleted)
                {
                    reader.AdvanceTo(read.Buffer.Start, read.Buffer.End);
                    continue;
                }

                try
                {
                    return Parse(read.Buffer, parse);
                }
                finally
                {
                    reader.AdvanceTo(read.Buffer.End);
                }
            }
        }
        catch (OperationCanceledException)
        {
            throw new RequestException(StatusCodes.Status408RequestTimeout, "The body did not arrive by the deadline.");
        }
    }

    private static T Parse<T>(ReadOnlySequence<byte> body, Parser<T> parse)
    {
        if (body.IsSingleSegment)
        {
            return parse(WithoutByteOrderMark(body.FirstSpan));
        }

        byte[] whole = ArrayPool<byte>.Shared.Rent((int)body.Length);
        try
        {
            body.CopyTo(whole);
            return parse(WithoutByteOrderMark(whole.AsSpan(0, (int)body.Length)));
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(whole);
        }
    }

    private static ReadOnlySpan<byte> WithoutByteOrderMark(ReadOnlySpan<byte> json) =>
        json is [0xEF, 0xBB, 0xBF, .. var rest] ? rest : json;

    /// <summary>
    /// Kestrel's own refusal closes the connection, so a client that sends before it reads never sees the 413. With the
    /// limit lifted, Kestrel discards the unread body after the answer, for five seconds at most.
    /// </summary>
    private static void RequireWithinLimit(HttpRequest request)
    {
        var limit = request.HttpContext.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>();
        if (limit.MaxRequestBodySize is { } most && request.ContentLength > most)
        {
            limit.MaxRequestBodySize = null;
            throw new RequestException(
                StatusCodes.Status413PayloadTooLarge,
                $"The body has {request.ContentLength} bytes, and the limit is {most}.");
        }
    }

    /// <summary>The form type passes because <c>curl -d</c> sends it unless told otherwise.</summary>
    private static void RequireJson(string? contentType)
    {
        if (contentType is null or "application/json" or "application/x-www-form-urlencoded")
        {
            return;
        }

        bool isJson = MediaTypeHeaderValue.TryParse(contentType, out var type)
            && type.MediaType.EndsWith("json", StringComparison.OrdinalIgnoreCase);
        if (!isJson)
        {
            throw new RequestException(
                StatusCodes.Status415UnsupportedMediaType, $"The body must be application/json, not {contentType}.");
        }
    }
}
