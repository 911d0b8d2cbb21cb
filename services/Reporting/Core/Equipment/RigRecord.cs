using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Rows;

namespace Lims.Reporting.Core.Equipment;

/// <param name="Day">The last on which it holds.</param>
public sealed record DueItem(string What, DateOnly Day);

/// <param name="Since">When it was first registered.</param>
/// <param name="Until">When it was retired, if it is.</param>
public sealed record Device(EquipmentRegistered Latest, DateTimeOffset Since, DateTimeOffset? Until)
{
    internal bool Served(DateTimeOffset time) => time >= Since && !(time > Until);
}

public sealed record PhantomEntry(DateTimeOffset At, string Protocol, string Finding, string? Analysis);

/// <summary>All that is on record of one rig. Each list is oldest first, and what is due soonest first.</summary>
/// <param name="Unread">The drive that last ran to its end, while no reading has followed it.</param>
public sealed record RigRecord(
    string Name, bool Simulated, IReadOnlyList<OutputKind> Outputs, IReadOnlyList<Device> Devices, IReadOnlyList<CalibrationEntry> Calibrations,
    IReadOnlyList<DueItem> Due, IReadOnlyList<Remark> Maintenance, IReadOnlyList<PhantomEntry> Phantoms, OutputTested? Unread)
{
    /// <summary>A frequency that nobody has calibrated again for so long after it lapsed is taken to be out of use.</summary>
    private const int DaysUntilForgotten = 30;

    public IEnumerable<string> Meters =>
        Devices.Where(device => device.Latest is { Kind: EquipmentKind.Meter, Retired: false }).Select(device => device.Latest.Name);

    internal static RigRecord Of(IReadOnlyList<TrailEvent> rig, DateTimeOffset now)
    {
        var (described, calibrations) = (rig.Latest<RigDescribed>()!, CalibrationEntry.AllIn(rig));
        var devices = rig.WithEnvelopes<EquipmentRegistered>().GroupBy(e => e.Data.Name)
            .Select(own => new Device(own.Last().Data, own.First().Envelope.At, own.Last().Data.Retired ? own.Last().Envelope.At : null))
            .ToList();
        var due = CalibrationsDue(described, calibrations, now).Concat(DevicesDue(devices, rig)).OrderBy(item => item.Day);
        var maintenance = rig.Where(e => e.Is<MaintenanceRecorded>() || e.Is<BenchTested>()).Select(Remark.Of);
        var phantoms = rig.WithEnvelopes<PhantomRunKept>()
            .Select(run => new PhantomEntry(run.Envelope.At, run.Data.Protocol, run.Data.Finding, run.Data.Analysis));
        return new(described.Rig, described.Simulated, described.Outputs, devices, calibrations, [.. due], [.. maintenance], [.. phantoms], UnreadIn(rig, now));
    }

    /// <summary>A meter serves the sessions whose calibrations it read. Any other device serves all those of its time.</summary>
    /// <param name="of">A calibration's number, or a device's name.</param>
    internal Func<SessionUse, bool> UsersOf(string of)
    {
        var device = Devices.FirstOrDefault(one => Streams.Fold(one.Latest.Name) == Streams.Fold(of));
        if (device is { Latest.Kind: not EquipmentKind.Meter })
            return use => Streams.Fold(use.Rig) == Streams.Fold(Name) && device.Served(DateTimeOffset.Parse(use.Time));

        var read = Calibrations.Where(one => device is null ? $"{one.Number}" == of.Trim() : one.Meter == device.Latest.Name);
        var ids = read.Select(one => $"{Streams.Rig(Name)}/{one.Number}").ToHashSet();
        return device is not null || ids.Count > 0
            ? use => ids.Overlaps(use.RigRecords)
            : throw new NotOnRecordException($"Rig {Name} has no calibration or device {Words.Quote(of)}.");
    }

    private static IEnumerable<DueItem> CalibrationsDue(RigDescribed rig, List<CalibrationEntry> all, DateTimeOffset now)
    {
        foreach (var last in all.Where(one => rig.Outputs.Contains(one.Output)).GroupBy(one => one.Series).Select(series => series.Last()))
        {
            if ((last.Voided is null ? rig.CalibrationDays : -1) is not { } days) continue;
            var end = last.At.AddDays(days);
            if (last == all.FindLast(one => one.Output == last.Output && !one.Sham) || now < end.AddDays(DaysUntilForgotten))
                yield return new($"Calibration of the {last.Series}{(last.Voided is null ? "" : " (voided)")}", DateOnly.FromDateTime(end.UtcDateTime));
        }
    }

    private static IEnumerable<DueItem> DevicesDue(List<Device> devices, IReadOnlyList<TrailEvent> rig)
    {
        foreach (var device in devices.Select(device => device.Latest).Where(device => device is { Retired: false, Due: not null }))
            yield return new($"Certificate of {device.Name}", device.Due!.Value);
        foreach (var last in rig.All<MaintenanceRecorded>().Where(done => done.NextDue is not null).GroupBy(done => done.Equipment).Select(all => all.Last()))
        {
            if (!devices.Exists(device => device.Latest.Retired && device.Latest.Name == last.Equipment))
                yield return new($"Maintenance of {last.Equipment ?? "the rig"}", last.NextDue!.Value);
        }
    }

    private static OutputTested? UnreadIn(IReadOnlyList<TrailEvent> rig, DateTimeOffset now)
    {
        var last = rig.LastOrDefault(e => e.Is<OutputTested>() || e.Is<OutputDriven>() || e.Is<OutputCalibrated>() || e.Is<ShamCalibrated>());
        return last?.Is<OutputDriven>() == true && now - last.At < TimeSpan.FromHours(1) ? rig.Latest<OutputTested>() : null;
    }
}
