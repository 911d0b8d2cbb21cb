using CsCheck;
using Lims.RigControl.Core.Rigs;
using Lims.RigControl.Core.Wire;
using Lims.RigControl.Service.Amplifiers;
using Lims.RigControl.Service.Generators;

namespace Lims.Tests.Rigs;

/// <summary>The bytes follow OpenBCI's firmware 3.1.2: its greeting, and the order in which it sends the two boards.</summary>
public class DaisyTests
{
    private const double MicrovoltsPerCount = 0.022351744;
    private const string Greeting = "OpenBCI V3 8-16 channel\nOn Board ADS1299 Device ID: 0x3E\n";
    private const string OfDaisy = "On Daisy ADS1299 Device ID: 0x3E\n";

    // Input n holds 1000 n plus the packet's counter.
    private static byte[] Packet(int counter)
    {
        var counts = Enumerable.Range(counter % 2 == 1 ? 1 : 9, 8).Select(input => (1000 * input) + (counter % 256));
        return [0xA0, (byte)counter, .. counts.SelectMany(count => new byte[] { 0, (byte)(count >> 8), (byte)count }), .. new byte[6], 0xC0];
    }

    private static CytonAmplifier Board(string greeting, int channels, IEnumerable<int> counters)
    {
        byte[] sent = [.. System.Text.Encoding.ASCII.GetBytes($"{greeting}Firmware: v3.1.2\n$$$defaults$$$"), .. counters.SelectMany(Packet)];
        string[] names = [.. Enumerable.Range(1, channels).Select(input => $"E{input}")];
        return new(new Sender(sent), new(TimeSpan.FromHours(1)), new(AmplifierDriver.Cyton, "", names));
    }

    private static IEnumerable<int> Counts(SampleBlock block) => block.Frames.Select(value => (int)Math.Round(value / MicrovoltsPerCount));

    [Fact]
    public void Two_packets_make_one_frame_of_sixteen_inputs_at_125_Hz()
    {
        using var board = Board(Greeting + OfDaisy, 16, [0, 1, 2]);

        Assert.Equal(125, board.RateHz);
        Assert.Equal(Enumerable.Range(1, 16).Select(input => (1000 * input) + (input <= 8 ? 1 : 2)), Counts(board.Read()));
    }

    [Fact]
    public void A_rig_file_that_names_only_the_main_boards_inputs_gets_none_of_the_daisys()
    {
        using var board = Board(Greeting + OfDaisy, 2, [0, 1, 2, 3, 4]);

        Assert.Equal([1001, 2001, 1003, 2003], [.. Counts(board.Read()), .. Counts(board.Read())]);
    }

    [Fact]
    public void Sixteen_names_without_a_daisy_are_refused() =>
        Assert.Contains("no Daisy", Assert.Throws<DeviceException>(() => Board(Greeting, 16, [])).Message);

    [Fact]
    public void Whatever_packets_are_lost_no_frame_mixes_two_moments_and_time_stays_true() => Gen.Int[3, 597].HashSet[0, 40].Seeded().Sample(
        lost =>
        {
            using var board = Board(Greeting + OfDaisy, 16, Enumerable.Range(0, 601).Except(lost));
            for (long frame = 0; frame < 300; frame++)
            {
                var block = board.Read();
                frame += block.LostBefore;
                var counts = Counts(block).ToList();
                Assert.Equal((1000 + (((2 * frame) + 1) % 256), 9000 + (((2 * frame) + 2) % 256)), (counts[0], counts[8]));
            }
        },
        iter: 50, threads: 1);

    private sealed class Sender(byte[] bytes) : MemoryStream(bytes)
    {
        public override void Write(ReadOnlySpan<byte> buffer)
        {
            // Commands must not overwrite what the board is yet to send.
        }
    }
}
