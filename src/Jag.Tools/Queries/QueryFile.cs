using Jag.Tools.Import;

namespace Jag.Tools.Queries;

/// <summary>A file of query vectors for one index.</summary>
internal sealed class QueryFile(string path, Schema schema, ImportOptions reading)
{
    public string Path => path;

    /// <summary>How the file is read, and so the requests that go with it.</summary>
    public ImportOptions Reading => reading;

    /// <summary>The search of one row, when no file of requests asks for it.</summary>
    public Request RequestFor(long row, string filterText) => new(row, filterText, $"{path}, row {row}");

    /// <summary>Streams the vectors.</summary>
    public IEnumerable<float[]> Read()
    {
        using var reader = VectorFile.Open([path], reading, dataSet: "test");
        if (reader.Dimensions != schema.Dimensions)
        {
            throw new InputException(
                $"{path}: its vectors have {reader.Dimensions} dimensions, but the index has {schema.Dimensions}.");
        }

        for (var vector = new float[schema.Dimensions]; reader.Read(vector); vector = new float[schema.Dimensions])
        {
            yield return vector;
        }
    }

    /// <summary>Reads the vectors that the requests name, by row, and keeps no others.</summary>
    public Dictionary<long, float[]> ReadFor(IReadOnlyCollection<Request> requests)
    {
        var wanted = requests.Select(request => request.Query).ToHashSet();
        var vectors = new Dictionary<long, float[]>(wanted.Count);
        long rows = 0;
        foreach (var vector in Read().TakeWhile(_ => vectors.Count < wanted.Count))
        {
            if (wanted.Contains(rows))
            {
                vectors.Add(rows, vector);
            }

            rows++;
        }

        if (requests.FirstOrDefault(request => !vectors.ContainsKey(request.Query)) is { } beyond)
        {
            throw beyond.Error($"there is no query {beyond.Query}: {path} has {rows} rows, which count from 0.");
        }

        return vectors;
    }
}
