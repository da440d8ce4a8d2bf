using Microsoft.AspNetCore.Http;

namespace Jag.Server;

/// <summary>A request cannot be answered, for a cause that the client may be told.</summary>
internal sealed class RequestException(int status, string message) : Exception(message)
{
    public int Status => status;

    /// <summary>Where in the filter's text the fault is, from 0, if it is there.</summary>
    public int? Position { get; init; }

    /// <summary>Bad input, with the place in a batch where it stands.</summary>
    public static RequestException From(ArgumentException fault, int? placeInBatch = null)
    {
        // The name of a C# parameter means nothing to a client.
        string cause = fault.Message.Split($" (Parameter '{fault.ParamName}')")[0];
        return new(StatusCodes.Status400BadRequest, placeInBatch is null ? cause : $"searches[{placeInBatch}]: {cause}")
        {
            Position = (fault as FilterException)?.Position,
        };
    }

    public static RequestException Overloaded(string cause) =>
        new(StatusCodes.Status429TooManyRequests, $"The server is overloaded: {cause}.");

    public static RequestException NoRecord(string id) =>
        new(StatusCodes.Status404NotFound, $"No row has the id '{id}'.");
}
