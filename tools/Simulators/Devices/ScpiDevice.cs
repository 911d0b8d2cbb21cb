using System.Text;
using Lims.Contracts.Protocols;
using Lims.Simulators.Rigs;

namespace Lims.Simulators.Devices;

/// <summary>An instrument that keeps settings, answers queries, and queues an error for what it does not know.</summary>
internal abstract class ScpiDevice(Room room, OutputKind output, string identity, Dictionary<string, string> defaults)
{
    private readonly Queue<string> errors = [];
    private readonly Lock socket = new();
    private readonly Dictionary<string, string> settings = new(defaults);

    protected Room Room => room;

    protected OutputKind Output => output;

    /// <summary>The setting that switches the output.</summary>
    protected abstract string Switch { get; }

    protected virtual int LongestLine => 1024;

    protected bool IsOn => Number(Switch) == 1;

    public void Serve(Stream port)
    {
        // Some instruments serve one connection at a time, and leave the next one waiting.
        lock (room.Scenario.OneConnection ? socket : new Lock()) Converse(port);
    }

    private void Converse(Stream port)
    {
        using var lines = new StreamReader(port, Encoding.ASCII);
        while (lines.ReadLine() is { } line)
        {
            string? reply;
            lock (errors) reply = Handle(line);
            if (reply is not null) port.Write(Encoding.ASCII.GetBytes(reply + "\n"));
        }
    }

    protected double Number(string setting) => double.Parse(settings[setting]);

    protected string Word(string setting) => settings[setting];

    protected virtual string? Measure(string query) => null;

    protected virtual void Trigger() => errors.Enqueue("-113,\"Undefined header\"");

    protected abstract void SwitchedOn();

    /// <summary>Follows every setting that was taken.</summary>
    protected virtual void Changed()
    {
    }

    protected abstract bool InRange(string setting, double value);

    private string? Handle(string line)
    {
        if (IsOn && room.Suffers(Fault.GeneratorError)) errors.Enqueue("-300,\"Device-specific error\"");
        if (IsOn && room.Suffers(Fault.TripOutput)) Set(Switch, "0");
        var words = line.ToUpperInvariant().Split(' ');
        switch (words)
        {
            case var _ when line.Length > LongestLine: errors.Enqueue("-363,\"Input buffer overrun\""); break;
            case ["*IDN?"]: return string.Format(null, identity, room.Scenario.Serial);
            case ["*RST"]: Reset(); break;
            case ["SYST:ERR?"]: return errors.TryDequeue(out var error) ? error : "+0,\"No error\"";
            case ["*CLS"]: errors.Clear(); break;
            case ["*WAI"] or [""]: break;
            case ["*TRG"]: Trigger(); break;
            case [[.. var name, '?']] when (Measure(name) ?? settings.GetValueOrDefault(name)) is { } value: return value;
            case [var name, var value, ..] when settings.ContainsKey(name):
                Set(name, value switch { "ON" => "1", "OFF" => "0", "INF" => "9.9E+37", _ => value });
                break;
            default: errors.Enqueue("-113,\"Undefined header\""); break;
        }
        return null;
    }

    private void Reset()
    {
        foreach (var (name, value) in defaults) Set(name, value);
    }

    private void Set(string name, string value)
    {
        if (double.TryParse(value, out var number) && !InRange(name, number))
        {
            errors.Enqueue("-222,\"Data out of range\"");
            return;
        }
        var wasOn = IsOn;
        settings[name] = value;
        if (IsOn && !wasOn) SwitchedOn();
        if (wasOn && !IsOn) room.Silence(output);
        Changed();
    }
}
