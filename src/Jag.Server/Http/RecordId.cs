using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace Jag.Server.Http;

/// <summary>Finds the id in a request for a record.</summary>
internal static class RecordId
{
    /// <summary>
    /// Takes the id from the path as the client sent it, because the decoded path does not tell <c>%2F</c> from
    /// <c>%252F</c>. The ids that no path can carry, such as <c>..</c>, come as <c>?id=</c>.
    /// </summary>
    public static string Of(HttpContext context)
    {
        var request = context.Request;
        if (request.RouteValues["id"] is not string decoded)
        {
            return request.Query["id"] is [{ } id]
                ? id
                : throw new ArgumentException("Name one record, as /records/ID or as /records?id=ID.");
        }

        string path = context.Features.GetRequiredFeature<IHttpRequestFeature>().RawTarget.Split('?')[0];
        return path.Split('/', 5) is ["", _, _, "records", var escaped] ? Uri.UnescapeDataString(escaped) : decoded;
    }
}
