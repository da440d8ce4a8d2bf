using System.Globalization;
using Jag.Tools.Import.Files;
using Jag.Tools.Import.Tables;
using Jag.Tools.Import.Vectors;

namespace Jag.Tools.Import;

/// <summary>The input of a build: vectors and attributes, paired row by row and checked against each other.</summary>
internal sealed class DataSet : IDisposable
{
    private readonly List<InputFile> _files = [];
    private readonly VectorReader _vectors = null!;
    private readonly AttributeSource? _attributes;
    private readonly string _vectorNames;
    private readonly string? _namedIds;

    /// <summary>Whether the ids beside the vectors are others than those that the attributes have read.</summary>
    private readonly bool _hasOwnVectorIds;

    /// <summary>Whether the ids on that side may be those of a pandas index, which yield to any others.</summary>
    private readonly bool _areVectorsIndexed, _areTablesIndexed;
    private readonly Action<string> _warn;
    private readonly float[] _vector;
    private readonly FieldValue[] _values;
    private long _rowsRead;
    private bool _hasWarnedOfPairs;
    private bool _hasWarnedOfNamedIds;
    private bool _hasAnnouncedIndex;

    /// <summary>Opens the input. Without <paramref name="vectorPaths"/>, the tables hold the vectors too.</summary>
    public DataSet(
        IReadOnlyList<string> vectorPaths,
        IReadOnlyList<string> tablePaths,
        ImportOptions options,
        IProgress<BuildProgress>? progress = null)
    {
        (_warn, _hasAnnouncedIndex) = (options.Warn, options.IdColumn is not null);
        try
        {
            if (vectorPaths.Concat(tablePaths).Count(path => path == InputFile.StandardInput) > 1)
            {
                throw new InputException(
                    "Standard input can be given only once. If it holds everything, use --input -.");
            }

            ManagedTable.WarnOfParts(vectorPaths.Concat(tablePaths), _warn);
            var ownVectors = Open(vectorPaths, options with { TableFormat = null });
            var tables = Open(tablePaths, options with { VectorBytes = ownVectors.Sum(file => file.Measure()) });
            var sharesFiles = ownVectors.Count == 0;
            var vectorFiles = sharesFiles ? tables : ownVectors;
            DropEmptyTables(vectorFiles);
            var isMatrix = VectorFile.IsMatrix(vectorFiles[0]);
            (_namedIds, _hasOwnVectorIds) = (options.IdColumn, !sharesFiles || isMatrix);
            if (isMatrix && options.VectorColumn is not null && !VectorFile.HasNamedArrays(vectorFiles[0]))
            {
                throw vectorFiles[0].Error("it holds vectors alone, so --vector-column has nothing to name in it.");
            }

            var column = options.VectorColumn ?? (isMatrix ? null : VectorColumn.Find(vectorFiles[0]).Name);
            _areVectorsIndexed = PandasIds.Settle(ownVectors, holdVectors: true);
            _areTablesIndexed = PandasIds.Settle(tables, holdVectors: sharesFiles);
            _vectors = VectorFile.Open(vectorFiles, column);
            _vectorNames = vectorFiles.Count == 1 ? vectorFiles[0].Name : $"{vectorFiles[0].Name} and the rest";
            if (tables.Count > 0 && !(sharesFiles && isMatrix))
            {
                _attributes = WrappedJson.Explaining(
                    tables[0], () => new AttributeSource(tables, sharesFiles ? column : null, progress));
            }
            else if (options.ColumnTypes.Count > 0 || (isMatrix && _namedIds is not null && IdColumn is null))
            {
                throw new InputException("--column and --id describe attributes, and none are given.");
            }

            Rows = _vectors.Rows ?? (_attributes is { SpareRows: 0 } ? _attributes.Rows : null);
            CheckCounts(tables);
            var vectorType = options.VectorType ?? _vectors.VectorType;
            Schema = new Schema(_vectors.Dimensions, vectorType, _attributes?.Fields ?? []);
            (_vector, _values) = (new float[Schema.Dimensions], new FieldValue[Schema.Fields.Count]);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public Schema Schema { get; }

    /// <summary>How many rows will come, if that is known before they are read.</summary>
    public long? Rows { get; }

    /// <summary>The column that holds the ids, among the attributes or beside the vectors, if there is one.</summary>
    public string? IdColumn => _attributes?.IdColumn ?? (_hasOwnVectorIds ? _vectors.IdColumn : null);

    /// <summary>The current row's id, or null where its number serves.</summary>
    public string? Id { get; private set; }

    public ReadOnlySpan<float> Vector => _vector;

    /// <summary>The current row's values, in the schema's order. The next row reuses them and their tags.</summary>
    public ReadOnlySpan<FieldValue> Values => _values;

    /// <summary>Where the current row is in the input.</summary>
    public string Place =>
        _attributes is null || _attributes.Place == _vectors.Place
            ? _vectors.Place
            : $"{_vectors.Place} and {_attributes.Place}";

    /// <exception cref="InputException">The row is at fault, or one side has more rows than the other.</exception>
    public bool Read()
    {
        var hasVector = _vectors.Read(_vector);
        string? id = null;
        if (_attributes is not null && _attributes.Read(out id, _values) != hasVector)
        {
            if (!hasVector)
            {
                throw Mismatch(_rowsRead);
            }

            if (_rowsRead >= _attributes.Rows + _attributes.SpareRows || _attributes.IdColumn is not null)
            {
                throw Mismatch(_rowsRead + 1 + CountRemainingVectors());
            }
        }

        if (!hasVector)
        {
            return false;
        }

        Id = ChooseId(id, _hasOwnVectorIds ? _vectors.Id : null);
        if (Id is null && _namedIds is not null && _attributes is null && !_hasWarnedOfNamedIds)
        {
            _warn($"{Place}: this row has no {Excerpt.Of(_namedIds)}, which --id names, so its id is its number.");
            _hasWarnedOfNamedIds = true;
        }

        _rowsRead++;
        return true;
    }

    public void Dispose()
    {
        _vectors?.Dispose();
        _attributes?.Dispose();
        _files.ForEach(file => file.Dispose());
    }

    /// <summary>A job that writes many parts often leaves some without rows, which cannot tell their shape.</summary>
    private static void DropEmptyTables(List<InputFile> files)
    {
        for (var i = files.Count - 1; i >= 0 && files.Count > 1; i--)
        {
            if (!VectorFile.IsMatrix(files[i]) && !ColumnVectorReader.HasRows(files[i]))
            {
                files.RemoveAt(i);
            }
        }
    }

    /// <summary>One id from that among the attributes and that beside the vector.</summary>
    private string? ChooseId(string? id, string? vectorId)
    {
        var takesVectors = id is null || (vectorId is not null && _areTablesIndexed && !_areVectorsIndexed);
        var (chosen, isOfIndex) = takesVectors ? (vectorId, _areVectorsIndexed) : (id, _areTablesIndexed);
        if (id is not null && vectorId is not null && id != vectorId && !_hasWarnedOfPairs)
        {
            var problem = $"{Place}: the vector has the id {Excerpt.Of(vectorId)}, but the attributes have "
                + $"{Excerpt.Of(id)}. Rows are paired by position";
            _warn(_areVectorsIndexed || _areTablesIndexed
                ? $"{problem}, and the {(takesVectors ? "attributes'" : "vectors'")} ids, being only pandas' index, "
                    + "are passed over."
                : throw new InputException($"{problem}, so sort both alike."));
            _hasWarnedOfPairs = true;
        }

        if (isOfIndex && !_hasAnnouncedIndex && chosen != _rowsRead.ToString(CultureInfo.InvariantCulture))
        {
            _warn($"{Place}: the ids are those of pandas' index, and not the numbers of the rows.");
            _hasAnnouncedIndex = true;
        }

        return chosen;
    }

    private List<InputFile> Open(IReadOnlyList<string> paths, ImportOptions options)
    {
        var files = paths.Select(path => new InputFile(path, options)).ToList();
        _files.AddRange(files);
        return files;
    }

    private void CheckCounts(List<InputFile> tables)
    {
        if (_attributes is { } attributes && _vectors.Rows is { } vectors
            && (vectors < attributes.Rows || vectors > attributes.Rows + attributes.SpareRows))
        {
            throw WrappedJson.Explain(tables[0]) ?? Mismatch(vectors);
        }
    }

    private long CountRemainingVectors()
    {
        long count = 0;
        while (_vectors.Read(_vector))
        {
            count++;
        }

        return count;
    }

    private InputException Mismatch(long vectors)
    {
        var rows = _attributes!.Rows;
        var advice = vectors > rows
            ? "If a CSV file has no header, give --header-line 0. Blank lines at the end are rows only with "
                + "--blank-lines keep."
            : "If empty rows or a title are among them, see --blank-lines skip and --header-line.";
        return new InputException(
            $"{_attributes.LastPlace}: the attributes end after {rows} rows, but there are {vectors} vectors in "
            + $"{_vectorNames}. {advice}");
    }
}
