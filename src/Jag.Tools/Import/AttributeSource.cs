using Jag.Tools.Import.Files;
using Jag.Tools.Import.Tables;
using Jag.Tools.Import.Values;
using Jag.Tools.Import.Vectors;

namespace Jag.Tools.Import;

/// <summary>
/// The attributes of every row. Making it reads the whole input once, to count the rows and settle the types;
/// <see cref="Read"/> then goes through it again.
/// </summary>
internal sealed class AttributeSource : IDisposable
{
    /// <summary>What a column named <c>id</c> is called when another holds the ids.</summary>
    private const string DisplacedId = "source_id";

    private const int ProgressRows = 1 << 14;

    /// <summary>What other programs call their ids, in any case.</summary>
    private static readonly string[] IdLikeNames = [Schema.IdField, "_id", "_id.$oid", "ids", "__index_level_0__"];

    private readonly IReadOnlyList<InputFile> _files;
    private readonly ImportOptions _options;
    private readonly ColumnSet _columns;
    private readonly IdText _ids;
    private readonly StringCache _strings = new();
    private readonly List<Field> _fields = [];

    /// <summary>For each column, its field and how it gets there; null for the id and what is left out.</summary>
    private readonly (int Field, CellConverter Converter)?[] _targets;
    private readonly Column? _id;
    private readonly Table _table;
    private bool _hasWarnedOfIds;

    /// <param name="files">The files, which the caller owns.</param>
    /// <param name="vectorColumn">The column that holds the vectors, if these files have them.</param>
    /// <param name="progress">Hears how far the first pass has come.</param>
    public AttributeSource(IReadOnlyList<InputFile> files, string? vectorColumn, IProgress<BuildProgress>? progress)
    {
        (_files, _options) = (files, files[0].Options);
        _ids = new IdText(_options);
        var vectors = vectorColumn is null ? null : new VectorColumn(vectorColumn);
        _columns = new ColumnSet(name => RoleOf(name, vectors));

        // Beside its own vector, no row can shift.
        var blankLines = vectorColumn is null ? _options.BlankLines : BlankLines.Skip;
        var profiles = Survey(blankLines, progress);
        CheckNamedColumns();
        AddProfiles(profiles);
        _id = FindIds(profiles);
        _targets = PlanFields(profiles);
        _table = new Table(files, _columns, blankLines);
    }

    public IReadOnlyList<Field> Fields => _fields;

    /// <summary>The column that holds the ids, if there is one.</summary>
    public string? IdColumn => _id?.Name;

    public long Rows { get; private set; }

    /// <inheritdoc cref="Table.SpareRows"/>
    public long SpareRows { get; private set; }

    /// <summary>Where the last row of all is.</summary>
    public string LastPlace { get; private set; } = "";

    public string Place => _table.Place;

    private string IdName => _ids.Column;

    /// <summary>Reads the next row's id, and its values in the order of <see cref="Fields"/>.</summary>
    public bool Read(out string? id, Span<FieldValue> values)
    {
        id = null;
        values.Clear();
        if (!_table.Read())
        {
            return false;
        }

        try
        {
            var row = _table.Row;
            foreach (ref readonly var cell in row.Cells)
            {
                if (cell.Column == _id?.Index)
                {
                    id = ToId(cell, row);
                }
                else if (cell.Column >= _targets.Length)
                {
                    throw new RowException("the file has changed since it was first read.");
                }
                else if (_targets[cell.Column] is var (field, converter))
                {
                    values[field] = converter.Convert(cell, row);
                }
            }
        }
        catch (RowException error)
        {
            throw _table.Error(error.Message);
        }

        if (_id is not null && id is null)
        {
            throw _table.Error(
                $"this row has no {Excerpt.Of(IdName)}. Every row needs an id; --id names another column for them.");
        }

        return true;
    }

    public void Dispose() => _table.Dispose();

    private string ToId(in Cell cell, SourceRow row)
    {
        if (!IdText.Fits(cell, row))
        {
            throw new RowException($"an id is text or a number, not {Excerpt.Of(row[cell.Text])}.");
        }

        if (!_hasWarnedOfIds && _ids.FindDoubt(cell, row) is { } doubt)
        {
            _hasWarnedOfIds = true;
            _options.Warn($"{Place}: {doubt}");
        }

        return _ids.Read(cell, row);
    }

    private ColumnRole RoleOf(string name, VectorColumn? vectors) => vectors?.RoleOf(name) switch
    {
        ColumnRole.Vector => ColumnRole.Skipped,
        _ when _options.ColumnTypes.TryGetValue(name, out var type) =>
            type is null ? ColumnRole.Skipped : ColumnRole.Whole,
        _ when name == IdName => ColumnRole.Whole,
        var role => role ?? (_options.KnownTypes.ContainsKey(name) ? ColumnRole.Whole : ColumnRole.Value),
    };

    private List<ColumnProfile> Survey(BlankLines? blankLines, IProgress<BuildProgress>? progress)
    {
        Rows = 0;
        var profiles = new List<ColumnProfile>();
        var totalBytes = _files.Sum(file => file.Measure());
        using var table = new Table(_files, _columns, blankLines);
        while (table.Read())
        {
            AddProfiles(profiles);
            foreach (ref readonly var cell in table.Row.Cells)
            {
                profiles[cell.Column].Observe(cell, table);
            }

            if (Rows++ % ProgressRows == 0)
            {
                progress?.Report(new BuildProgress("Finding types", table.ReachedBytes, totalBytes));
            }
        }

        progress?.Report(new BuildProgress("Finding types", totalBytes, totalBytes));
        AddProfiles(profiles);
        (SpareRows, LastPlace) = (table.SpareRows, table.Place);
        return table.MustBeReadAgain ? Survey(blankLines, progress) : profiles;
    }

    private void AddProfiles(List<ColumnProfile> profiles)
    {
        while (profiles.Count < _columns.All.Count)
        {
            profiles.Add(new ColumnProfile(_columns.All[profiles.Count], _options, _strings));
        }
    }

    private void CheckNamedColumns()
    {
        var named = _options.ColumnTypes.Keys.Select(name => (Flag: "--column", Name: name));
        foreach (var (flag, name) in _options.IdColumn is { } id ? named.Append(("--id", id)) : named)
        {
            // Without rows, JSON names no columns.
            if (_columns.Find(name) is null && Rows > 0)
            {
                var known = Excerpt.OfAll(_columns.All.Select(column => column.Name));
                throw _files[0].Error($"{flag} names {Excerpt.Of(name)}, but the columns are {known}.");
            }

            _columns.Imply(name).IsImplied = false;
        }
    }

    /// <summary>A column of nothing but nulls, as LangChain writes, holds no ids unless the user names it.</summary>
    private Column? FindIds(List<ColumnProfile> profiles)
    {
        if (_columns.Find(IdName) is not { Role: not ColumnRole.Skipped } id
            || (id.IsImplied && !profiles[id.Index].HasCells))
        {
            return null;
        }

        if (profiles[id.Index].HasCells || Rows == 0 || _options.IdColumn is not null)
        {
            return id;
        }

        _options.Warn($"No row has a value in {Excerpt.Of(IdName)}, so the ids are row numbers.");
        return null;
    }

    private (int, CellConverter)?[] PlanFields(List<ColumnProfile> profiles)
    {
        var kept = profiles.FindAll(profile =>
            profile.Column.Name != IdName
            && profile.Column.Role != ColumnRole.Skipped
            && (profile.HasCells || !profile.Column.IsIncidental));
        var inference = new TypeInference(kept, _options);
        var targets = new (int, CellConverter)?[profiles.Count];
        var room = Limits.MaxFields - kept.Count(profile => !profile.Column.IsImplied);
        foreach (var profile in kept)
        {
            var name = profile.Column.Name;
            var format = profile.Column.IsImplied ? DecideImplied(profile, inference, room) : inference.Decide(profile);
            if (format is null)
            {
                continue;
            }

            room -= profile.Column.IsImplied ? 1 : 0;
            targets[profile.Column.Index] = (_fields.Count, new(name, format, _options.TagSeparator, _strings));
            _fields.Add(new Field(name == Schema.IdField ? DisplacedId : name, format.Type));
            if (name == Schema.IdField)
            {
                _options.Warn($"The ids are in {Excerpt.Of(IdName)}, so the column 'id' is named '{DisplacedId}'.");
            }
            else if (_id is null && IdLikeNames.Contains(name, StringComparer.OrdinalIgnoreCase))
            {
                _options.Warn(
                    $"'{name}' is an ordinary field, and the ids are row numbers. To take it as the id, give "
                    + $"--id {Shell.Quote(name.Split('.')[0])}.");
            }
        }

        return _fields.Count <= Limits.MaxFields
            ? targets
            : throw _files[0].Error(
                $"it has {_fields.Count} fields, and the limit is {Limits.MaxFields}. Leave some out with --column "
                + "NAME:skip, or keep a nested object whole with --column NAME:stored.");
    }

    /// <summary>Null, with a warning, where a column of the file itself would stop the build.</summary>
    private ColumnFormat? DecideImplied(ColumnProfile profile, TypeInference inference, int room)
    {
        var name = profile.Column.Name;
        var rival = name == Schema.IdField ? DisplacedId : name == DisplacedId ? Schema.IdField : null;
        var problem = $"An index has at most {Limits.MaxFields} fields.";
        if (rival is not null && rival != IdName && _columns.Find(rival) is { Role: not ColumnRole.Skipped })
        {
            problem = $"Two fields would be named '{DisplacedId}'.";
        }
        else if (room > 0)
        {
            try
            {
                return inference.Decide(profile);
            }
            catch (InputException unclear)
            {
                problem = unclear.Message;
            }
        }

        _options.Warn($"{Excerpt.Of(name)}, which is not in the files' own columns, is left out. {problem}");
        return null;
    }
}
