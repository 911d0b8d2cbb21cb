using Lims.Contracts;

namespace Lims.RigControl.Core.Fields;

/// <summary>The field for 1 V on the left plate, with the right plate and the room grounded and the seated subject floating.</summary>
internal sealed class PlateField
{
    public const double DefaultStepCm = 0.6;

    private const int MostNodes = 12_000_000;

    private readonly Point radii;
    private readonly IReadOnlyList<Box> boxes;
    private readonly Laplace solution;
    private readonly double stepCm;

    public PlateField(PlateModel model, double stepCm, Action<double> progress)
    {
        if (!(stepCm is >= 0.25 and <= 1.5)) throw new RefusedException("The grid's step at the head must be 0.25 to 1.5 cm.");
        (radii, boxes, this.stepCm) = (new(model.Head[0] / 2, model.Head[1] / 2, model.Head[2] / 2), model.Boxes, stepCm);
        var (room, gap, side) = (model.Room, model.GapCm / 2, model.SideCm / 2);
        var grid = new Grid(
            Grid.Graded([-room[0] / 2, -gap, gap, room[0] / 2], radii.X + 4, stepCm),
            Grid.Graded([-room[1] / 2, -side, side, room[1] / 2], radii.Y + 4, stepCm),
            Grid.Graded([-model.HeadHeightCm, -side, side, room[2] - model.HeadHeightCm], radii.Z + 4, stepCm));
        if ((Nodes = grid.Count) > MostNodes) throw new RefusedException($"That grid has over {MostNodes:N0} nodes; use a larger step.");

        double? Given(int node)
        {
            if (grid.IsEdge(node)) return 0;
            var at = grid[node];
            var onAPlate = Math.Abs(at.X) == gap && Math.Abs(at.Y) <= side && Math.Abs(at.Z) <= side;
            if (!onAPlate) return null;
            return at.X < 0 ? 1 : 0;
        }
        solution = new(grid, Given, InBody, progress);

        var surface = Point.Directions(3000).Select(OnHead).Where(patch => IsClear(patch.Place, patch.Normal))
            .Select(patch => (patch.Area, Field: solution.SurfaceField(patch.Place, patch.Normal, stepCm))).ToList();
        if (surface.Count == 0) throw new RefusedException("The body's boxes cover the whole head.");
        double Average(Func<double, double> of) => surface.Sum(patch => patch.Area * of(patch.Field)) / surface.Sum(patch => patch.Area);
        (Highest, Mean) = (surface.Max(patch => patch.Field), Average(field => field));
        Spread = Math.Sqrt(Average(field => Math.Pow(field - Mean, 2)));
    }

    public int Nodes { get; }

    /// <summary>The highest field on the head's surface, in V/m for each volt.</summary>
    public double Highest { get; }

    public double Mean { get; }

    /// <summary>The standard deviation over the head's surface.</summary>
    public double Spread { get; }

    public double BodyVolts => solution.BodyVolts;

    /// <summary>In V/m for each volt; null in the body.</summary>
    public double? At(Point place) => InBody(place) ? null : solution.FieldAt(place, stepCm);

    private bool InBody(Point at) => new Point(at.X / radii.X, at.Y / radii.Y, at.Z / radii.Z).Length <= 1 || InBoxes(at);

    private bool InBoxes(Point at) => boxes.Any(box =>
        at.X >= box.FromCm[0] && at.X <= box.ToCm[0] && at.Y >= box.FromCm[1] && at.Y <= box.ToCm[1] && at.Z >= box.FromCm[2] && at.Z <= box.ToCm[2]);

    /// <summary>The neck, and the crease beside it, are no part of the head's surface.</summary>
    private bool IsClear(Point place, Point normal) => Enumerable.Range(0, 9).All(cm => !InBoxes(place + (cm * normal)));

    private (Point Place, Point Normal, double Area) OnHead(Point direction)
    {
        var outward = new Point(direction.X / radii.X, direction.Y / radii.Y, direction.Z / radii.Z);
        return (new(direction.X * radii.X, direction.Y * radii.Y, direction.Z * radii.Z), 1 / outward.Length * outward, outward.Length);
    }
}
