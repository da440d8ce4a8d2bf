using Jag.Bench.Measuring;
using ScottPlot;
using ScottPlot.TickGenerators;

namespace Jag.Bench.Reporting;

/// <summary>Draws a cost against recall: a panel for each band, and a line for each engine.</summary>
/// <param name="CostName">The label of the vertical axis, which is logarithmic.</param>
/// <param name="Cost">What that axis shows.</param>
/// <param name="LeastRecall">The left edge.</param>
internal sealed record Chart(string CostName, Func<Point, double> Cost, double LeastRecall)
{
    private const int PanelWidth = 400;
    private const int PanelHeight = 300;
    private const int LegendHeight = 44;

    /// <summary>Okabe and Ito's colours, which readers with colour blindness can tell apart.</summary>
    private static readonly Color[] Palette =
        Color.FromHex(["#D55E00", "#0072B2", "#56B4E9", "#009E73", "#CC79A7", "#E69F00", "#000000"]);

    private static readonly MarkerShape[] Shapes =
    [
        MarkerShape.FilledCircle, MarkerShape.FilledSquare, MarkerShape.OpenSquare, MarkerShape.FilledTriangleUp,
        MarkerShape.FilledDiamond, MarkerShape.OpenCircle, MarkerShape.Eks,
    ];

    /// <param name="path">The PNG file.</param>
    /// <param name="panels">The points of each panel, under its title.</param>
    /// <param name="engines">The order in which engines get their colours.</param>
    /// <param name="columns">Panels in a row.</param>
    public void Save(string path, IEnumerable<IGrouping<string, Point>> panels, string[] engines, int columns)
    {
        var groups = panels.ToList();
        if (groups.Count == 0)
        {
            return;
        }

        Fonts.Default = "DejaVu Sans";
        var width = columns * PanelWidth;
        var height = ((groups.Count + columns - 1) / columns * PanelHeight) + LegendHeight;
        using var surface = Drawing.CreateSurface(width, height);
        surface.Canvas.Clear(SkiaSharp.SKColors.White);
        foreach (var (position, panel) in groups.Index())
        {
            using var plot = Panel(panel, engines);
            var corner = new Pixel(position % columns * PanelWidth, position / columns * PanelHeight);
            plot.Render(surface.Canvas, new PixelRect(corner, new PixelSize(PanelWidth, PanelHeight)));
        }

        using var legend = Legend(engines, groups.SelectMany(panel => panel).Select(point => point.Engine).ToHashSet());
        legend.Render(surface.Canvas, new PixelRect(0, width, height, height - LegendHeight));
        new Image(surface).SavePng(path);
    }

    private static Plot NewPlot()
    {
        var plot = new Plot();
        plot.RenderManager.ClearCanvasBeforeEachRender = false;
        return plot;
    }

    private static Plot Legend(string[] engines, HashSet<string> drawn)
    {
        var plot = NewPlot();
        plot.Axes.Frameless();
        plot.HideGrid();
        var items = engines.Index().Where(engine => drawn.Contains(engine.Item)).Select(engine => new LegendItem
        {
            LabelText = engine.Item,
            LineColor = Palette[engine.Index],
            LineWidth = 2,
            MarkerColor = Palette[engine.Index],
            MarkerShape = Shapes[engine.Index],
            MarkerLineWidth = 1,
            MarkerSize = 8,
        });
        var legend = plot.ShowLegend(items, Alignment.MiddleCenter);
        legend.Orientation = Orientation.Horizontal;
        legend.FontSize = 14;
        legend.OutlineWidth = 0;
        legend.ShadowColor = Colors.Transparent;
        return plot;
    }

    /// <summary>Ticks at powers of ten, and also at twice and five times those when the axis is short.</summary>
    private static NumericManual LogTicks(double low, double high)
    {
        var ticks = new NumericManual();
        double[] multiples = high - low > 2.5 ? [1] : [1, 2, 5];
        for (var power = Math.Floor(low); power <= high; power++)
        {
            foreach (var value in multiples.Select(multiple => multiple * Math.Pow(10, power)))
            {
                ticks.AddMajor(Math.Log10(value), Markdown.Figure(value));
            }
        }

        return ticks;
    }

    private Plot Panel(IGrouping<string, Point> points, string[] engines)
    {
        var plot = NewPlot();
        foreach (var (order, engine) in engines.Index())
        {
            var curve = points.Where(point => point.Engine == engine).OrderBy(point => point.Setting).ToArray();
            var line = plot.Add.Scatter(
                Array.ConvertAll(curve, point => point.Recall),
                Array.ConvertAll(curve, point => Math.Log10(Cost(point))),
                Palette[order]);
            line.LineWidth = 2;
            line.MarkerShape = Shapes[order];
            line.MarkerSize = 7;
        }

        var shown = points.Where(point => point.Recall >= LeastRecall).DefaultIfEmpty(points.First()).ToList();
        var (low, high) = (Math.Log10(shown.Min(Cost)) - 0.2, Math.Log10(shown.Max(Cost)) + 0.2);
        plot.Axes.SetLimits(LeastRecall, 1 + ((1 - LeastRecall) / 30), low, high);
        plot.Axes.Left.TickGenerator = LogTicks(low, high);
        plot.Add.VerticalLine(0.95, 1, Colors.Gray, LinePattern.Dashed);
        plot.Title(points.Key, 14);
        plot.XLabel("recall@10", 12);
        plot.YLabel(CostName, 12);
        plot.Layout.Fixed(new PixelPadding(76, 14, 46, 34));
        return plot;
    }
}
