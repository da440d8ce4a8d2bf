using System.CommandLine;
using System.Diagnostics;
using Jag.Tools.Display;
using Jag.Tools.Import;
using Jag.Tools.Import.Files;
using Jag.Tools.Import.Values;

namespace Jag.Tools.Commands;

/// <summary><c>jag build</c>: makes an index from files of vectors and attributes.</summary>
internal sealed class BuildCommand(Terminal terminal)
{
    private const int ProgressRows = 1 << 12;

    private readonly Option<string> _out = new("--out")
    {
        HelpName = "INDEX",
        Description = "The index to write. One that is there stays whole until the new one replaces it.",
        Required = true,
    };

    private readonly Option<bool> _manifest = new("--manifest")
    {
        Description = "Reads no input, and joins the shards that were built one by one with --shard.",
    };

    private readonly InputFlags _inputFlags = new();
    private readonly ImportFlags _importFlags = new();
    private readonly BuildFlags _buildFlags = new();

    public static Command Create(Terminal terminal) => new BuildCommand(terminal).Define();

    private static string Count(long number) => FormattableString.Invariant($"{number:N0}");

    private Command Define()
    {
        var command = new Command("build", "Build an index. After an interruption, the same command resumes it.");
        Option[] options = [.. _inputFlags.All, _out, .. _buildFlags.All, _manifest, .. _importFlags.All];
        Array.ForEach(options, command.Add);
        command.SetAction(Run);
        return command;
    }

    private void Run(ParseResult parsed)
    {
        var started = Stopwatch.GetTimestamp();
        var path = parsed.GetRequiredValue(_out);
        var options = _buildFlags.Read(parsed);
        if (parsed.GetValue(_manifest))
        {
            WriteManifest(path, options);
            return;
        }

        var (vectors, tables) = _inputFlags.Paths(parsed);
        var folder = OutputPath.CheckIndex("--out", path, [.. vectors, .. tables]);
        var importOptions = _importFlags.Read(parsed, terminal, options.WorkFolder ?? folder);

        using var data = WithProgress(progress => new DataSet(vectors, tables, importOptions, progress));
        Describe(data);
        using var builder = IndexBuilder.Create(path, data.Schema, options with { ExpectedRows = data.Rows });
        var prose = new ProseWitness(data.Schema, importOptions);
        var info = WithProgress(progress =>
        {
            AddRows(data, builder, prose, progress);
            return builder.Complete(progress, terminal.Cancellation);
        });

        var navigated = info.NavigatedFields.Count > 0 ? string.Join(", ", info.NavigatedFields) : "none";
        var built = options.Shard is { } shard ? $"shard {shard} of {path}" : path;
        terminal.Out.WriteLine(SafeText.Line($"Navigated fields: {navigated}"));
        terminal.Out.WriteLine(SafeText.Line(
            $"Built {built} from {Count(builder.Count)} rows in {Units.Duration(Stopwatch.GetElapsedTime(started))}: "
            + $"{Units.Bytes(info.FileBytes)}, of which {Units.Bytes(info.HotBytes)} should fit in memory."));
        if (prose.Advice is { } advice)
        {
            terminal.Note(advice);
        }

        if (options.Shard is not null)
        {
            var join = $"jag build --manifest --shards {options.Shards} --out {Shell.Quote(path)}";
            terminal.Note($"Once every shard is built: {join}");
        }
    }

    private void WriteManifest(string path, BuildOptions options)
    {
        if (options is not { Shards: { } shards, Shard: null })
        {
            throw new InputException("--manifest needs --shards N, and no --shard.");
        }

        OutputPath.CheckIndex("--out", path, []);
        var info = IndexBuilder.WriteManifest(path, shards);
        terminal.Out.WriteLine(SafeText.Line($"Joined {shards} shards in {path}: {Units.Bytes(info.FileBytes)}."));
    }

    private T WithProgress<T>(Func<IProgress<BuildProgress>, T> work)
    {
        using var progress = terminal.StartProgress();
        return work(progress);
    }

    private void Describe(DataSet data)
    {
        var schema = data.Schema;
        var rows = data.Rows is { } count ? $"{Count(count)} x " : "";
        terminal.Out.WriteLine($"Vectors: {rows}{schema.Dimensions} {CommonOptions.Name(schema.VectorType)}");
        terminal.Out.WriteLine($"Ids: {(data.IdColumn is { } id ? $"the column {Excerpt.Of(id)}" : "row numbers")}");
        if (schema.Fields.Count > 0)
        {
            var table = new TextTable("field", "type");
            foreach (var field in schema.Fields)
            {
                table.AddRow(field.Name, TypeNames.Of(field.Type));
            }

            terminal.Write(table);
        }
    }

    private void AddRows(DataSet data, IndexBuilder builder, ProseWitness prose, IProgress<BuildProgress> progress)
    {
        while (data.Read())
        {
            try
            {
                builder.Add(data.Id, data.Vector, data.Values);
                prose.Add(data.Values);
            }
            catch (ArgumentException refusal)
            {
                throw new InputException($"{data.Place}: {Failures.Describe(refusal)}", refusal);
            }

            if (builder.Count % ProgressRows == 0)
            {
                terminal.Cancellation.ThrowIfCancellationRequested();
                progress.Report(new BuildProgress("Reading rows", builder.Count, data.Rows ?? 0));
            }
        }
    }
}
