using System.Text;
using CsCheck;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Installation;
using Lims.RigControl.Core.Rigs;
using Lims.RigControl.Core.Wire;
using Lims.RigControl.Service.Amplifiers;
using Lims.RigControl.Service.Generators;

namespace Lims.Tests.Rigs;

public class DriverTests : WithScratch
{
    private static byte[] Rda(int type, params byte[][] fields) =>
        [.. Convert.FromHexString("8E45584396C9864CAF4A98BBF6C91450"), .. BitConverter.GetBytes(24 + fields.Sum(f => f.Length)), .. BitConverter.GetBytes(type),
            .. fields.SelectMany(f => f)];

    private static byte[] Shorts(int block) => Rda(2, BitConverter.GetBytes(block), [1, 0, 0, 0], [1, 0, 0, 0], [10, 0, 0xFF, 0xFF], [6, 0, 0, 0, 0, 0]);

    private static readonly byte[] RdaStream =
    [
        .. Rda(10_000), .. Rda(1, [2, 0, 0, 0], BitConverter.GetBytes(200.0), BitConverter.GetBytes(0.1), BitConverter.GetBytes(2.0), [.. "C3\0"u8, 0xB5, 0]),
        .. Shorts(7), .. Rda(6, [1, 2, 3]), .. Shorts(8)[3..], .. Shorts(9), .. Rda(3),
    ];

    [Fact]
    public void Rda_is_read_past_unknown_messages_markers_and_damage()
    {
        var reader = new RdaReader(new MemoryStream(RdaStream));
        Assert.Equal(("C3 µ", 5000), (string.Join(' ', reader.Channels), reader.RateHz));
        Assert.Equal([1f, -2f], reader.Read().Frames);
        Assert.Equal(1, reader.Read().LostBefore);
        Assert.Throws<EndOfStreamException>(() => reader.Read());
    }

    [Fact]
    public void Rda_markers_keep_their_place_and_text()
    {
        static byte[] Marker(int point, ReadOnlySpan<byte> text) => [.. BitConverter.GetBytes(16 + text.Length), (byte)point, .. new byte[11], .. text];
        byte[] markers = [.. Marker(1, "Stimulus\0S  1\0"u8), .. Marker(0, "Comment\0müde\0"u8), .. Marker(1, "DC Correction\0\0"u8)];
        var start = RdaStream[..RdaStream.AsSpan().IndexOf(Shorts(7))];
        var block = new RdaReader(new MemoryStream([.. start, .. Rda(2, [7, 0, 0, 0], [2, 0, 0, 0], [3, 0, 0, 0], new byte[8], markers)])).Read();
        Assert.Equal([new(1, "Stimulus/S  1"), new(0, "Comment/müde")], block.Markers);
        Assert.Equal(1, block.ResetAt);
    }

    [Fact]
    public void Rda_impedances_take_a_leads_worse_electrode_and_hide_none_that_is_out_of_range()
    {
        static byte[] Electrode(string name, int kilohms) => [.. new byte[8], .. BitConverter.GetBytes(kilohms), .. Encoding.Unicode.GetBytes(name + "\0")];
        var message = Rda(7, [4, 0, 0, 0], Electrode("O1+", 3), Electrode("O1-", 12), Electrode("O2", -1), Electrode("GND", 0));
        Assert.Equal([new("O1", 12), new("O2", Impedance.OutOfRange), new("GND", 0.5)], RdaImpedances.Read(new MemoryStream([.. Rda(6), .. message])));
        Assert.Throws<InvalidDataException>(() => RdaImpedances.Read(new MemoryStream(Rda(7, [2, 0, 0, 0], Electrode("O1", 3)))));
    }

    [Fact]
    public void A_damaged_rda_stream_never_fails_in_an_unforeseen_way() => Gen.Select(Gen.Int[0, RdaStream.Length - 1], Gen.Byte).Seeded().Sample(
        (at, value) => Ports.IsTrouble(Record.Exception(void () =>
        {
            for (var reader = new RdaReader(new MemoryStream([.. RdaStream[..at], value, .. RdaStream[(at + 1)..]])); ;) reader.Read();
        })!),
        iter: 1000, threads: 1);

    [Fact]
    public void An_amplifier_that_sends_only_keep_alives_has_lost_its_signal()
    {
        var beforeSamples = RdaStream[..RdaStream.AsSpan().IndexOf(Shorts(7))];
        var patience = new Patience(TimeSpan.FromHours(1));
        using var amplifier = new RdaAmplifier(new MemoryStream([.. beforeSamples, .. Rda(10_000), .. Shorts(7)]), patience, new(AmplifierDriver.Rda, ""));
        patience.Limit = TimeSpan.MinValue;
        Assert.Throws<TimeoutException>(() => amplifier.Read());
    }

    [Fact]
    public void Cyton_counts_are_signed_and_losses_are_counted_across_the_counters_wrap()
    {
        static byte[] Packet(byte counter) => [0xA0, counter, 0x7F, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, .. new byte[24], 0xC1];
        var reader = new CytonReader(new MemoryStream([.. Packet(254), .. Packet(255)[4..], .. Packet(1)]), channels: 2, gain: 24);
        AssertClose([187_500, -0.022351744], reader.Read().Frames.Select(value => (double)value), 1e-6);
        Assert.Equal(2, reader.Read().LostBefore);
    }

    [Fact]
    public async Task The_cyton_driver_reads_the_simulated_board_over_a_serial_line()
    {
        var simulator = new LocalSimulator(new(Scratch.Path), new(ServerKind.Private, [], []));
        Directory.CreateDirectory(Scratch["run"]);
        await simulator.Start(Cancel);
        try
        {
            using var cyton = IAmplifier.Open(new("booth", new(AmplifierDriver.Cyton, simulator.Rig.CytonPort, ["O1", "O2"])), TimeSpan.FromSeconds(30));
            Assert.InRange(Enumerable.Range(0, 100).Max(_ => Math.Abs(cyton.Read().Frames[0])), 2, 300);
            await simulator.Ask("fault garble-packet", Cancel);
            Assert.Equal(5, Enumerable.Range(0, 10_000).Select(_ => cyton.Read().LostBefore).First(lost => lost > 0));
        }
        finally
        {
            await simulator.Daemon.Stop(Cancel);
        }
    }

    [Fact]
    public void The_daqmx_driver_sets_up_a_continuous_task_undoes_the_gain_and_clears_up()
    {
        var card = new FakeCard();
        using (var amplifier =
            new DaqmxAmplifier(card, new(AmplifierDriver.Daqmx, "Dev1/ai0:1", ["O1", "O2"], RateHz: 100, Gain: 10_000), TimeSpan.FromSeconds(1)))
        {
            Assert.Equal([0f, 50, 100, 150], amplifier.Read().Frames);
            card.ReadStatus = -200279;
            Assert.Equal("DAQmx error -200279: overwritten", Assert.Throws<DeviceException>(() => amplifier.Read()).Message);
        }
        Assert.Equal(["channels Dev1/ai0:1 10083 -10 10 10348", "clock 100 10280 10123", "start", "read 2 1", "read 2 1", "stop", "clear"], card.Calls);
    }

    [Fact]
    public void A_labs_sound_file_is_read_and_brought_to_the_calibrated_peak()
    {
        var read = Wave.FromFile(Wave.Tone(424, 0.5, 0.01, 0.8).ToFile(), "7.wav").WithPeak(0.1);
        Assert.Equal((0.5, 0.1), (read.Seconds, Math.Round(read.Samples.Max(Math.Abs), 9)));
        Assert.Contains("7.wav", Assert.Throws<RefusedException>(() => Wave.FromFile("ID3 an mp3"u8, "7.wav")).Message);
    }

    private sealed class FakeCard : IDaqmx
    {
        public List<string> Calls { get; } = [];

        public int ReadStatus { get; set; }

        public int CreateTask(out nint task) => (int)(task = 0);

        public int CreateAIVoltageChan(nint task, string channels, int terminal, double lowest, double highest, int units) =>
            Note($"channels {channels} {terminal} {lowest} {highest} {units}");

        public int CfgSampClkTiming(nint task, double rate, int edge, int mode, ulong buffer) => Note($"clock {rate} {edge} {mode}");

        public int GetTaskNumChans(nint task, out uint count) => (int)(count = 2) - 2;

        public int GetSampClkRate(nint task, out double rate) => (int)(rate = 100) - 100;

        public int StartTask(nint task) => Note("start");

        public int ReadAnalogF64(nint task, int perChannel, double timeout, int layout, double[] values, out int read)
        {
            for (var i = 0; i < values.Length; i++) values[i] = 0.5 * i;
            return Note($"read {read = perChannel} {layout}") + ReadStatus;
        }

        public int StopTask(nint task) => Note("stop");

        public int ClearTask(nint task) => Note("clear");

        public string ErrorInfo() => "overwritten";

        private int Note(string call)
        {
            Calls.Add(call);
            return 0;
        }
    }
}
