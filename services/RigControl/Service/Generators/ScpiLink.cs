using System.Globalization;
using System.Text;
using Lims.Contracts;

namespace Lims.RigControl.Service.Generators;

/// <summary>
/// SCPI, a line at a time. Commands are built from constants and numbers only. A broken connection is dropped, and the next command opens a new one.
/// </summary>
internal sealed class ScpiLink(string address, int baud, TimeSpan timeout) : IDisposable
{
    private const int LongestReply = 1024;

    private Stream? stream;

    public void Send(string command) => Talk(port =>
    {
        port.Write(Encoding.ASCII.GetBytes(command + "\n"));
        return "";
    });

    public string Ask(string query)
    {
        Send(query);
        return Talk(port =>
        {
            var reply = new StringBuilder();
            for (int next; (next = port.ReadByte()) != '\n';)
            {
                if (next < 0 || reply.Length > LongestReply) throw new IOException("The device broke off its reply.");
                reply.Append((char)next);
            }
            return Words.Printable(reply.ToString()).Trim();
        });
    }

    public double AskNumber(string query) => Ask(query) switch
    {
        "ON" => 1,
        "OFF" => 0,
        var reply => double.TryParse(reply, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) ? number : throw Mismatch(query),
    };

    /// <summary>Sets a number, and reads it back.</summary>
    public void Set(string setting, double value, double tolerance = 0, string unit = "")
    {
        Send($"{setting} {value:0.######}{unit}");
        Expect($"{setting}?", value, tolerance);
    }

    /// <summary>Sets a word, and reads it back.</summary>
    public void Set(string setting, string word)
    {
        Send($"{setting} {word}");
        if (!Ask($"{setting}?").StartsWith(word, StringComparison.OrdinalIgnoreCase)) throw Mismatch($"{setting}?");
    }

    public void Expect(string query, double value, double tolerance = 0)
    {
        if (!(Math.Abs(AskNumber(query) - value) <= tolerance + 1e-6)) throw Mismatch(query);
    }

    /// <summary>Every form of the reply begins with the error's number, and 0 is none.</summary>
    public void CheckErrors()
    {
        var reply = Ask("SYST:ERR?");
        if (!int.TryParse(reply.Split(',', ' ')[0], out var number) || number != 0) throw new DeviceException($"the device reports the error {reply}");
    }

    /// <summary>Gives the replies of some commands longer than usual. The connection must be open.</summary>
    public void Patiently(TimeSpan limit, Action commands)
    {
        stream!.ReadTimeout = (int)limit.TotalMilliseconds;
        try
        {
            commands();
        }
        finally
        {
            stream?.ReadTimeout = (int)timeout.TotalMilliseconds;
        }
    }

    public void Dispose()
    {
        stream?.Dispose();
        stream = null;
    }

    private static DeviceException Mismatch(string query) => new($"the reply to {query} is not what was set");

    private string Talk(Func<Stream, string> exchange)
    {
        try
        {
            return exchange(stream ??= Ports.Open(address, baud, timeout));
        }
        catch
        {
            Dispose();
            throw;
        }
    }
}
