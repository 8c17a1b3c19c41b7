using System.Text;
using Orleans.Sim.Reporting.Folders;
using Orleans.Sim.Reporting.Tables;
using Orleans.Sim.Simulation.Engines;
using Orleans.Sim.Simulation.Estimation;
using Orleans.Sim.Tests;

namespace Orleans.Sim.Reporting.Tests;

public sealed class TableTests
{
    [Fact]
    public void Text_stays_text_and_numbers_stay_numbers()
    {
        using var stream = new MemoryStream();
        var table = CsvTable.Start(stream, ["α"]);
        table.Write(
            [],
            [
                "=1+1",
                " @x",
                "-a",
                "a,\"b\"\n",
                -1.5,
                1e-39,
                double.NaN,
                double.PositiveInfinity,
                long.MaxValue,
                (string)null,
            ]
        );
        table.Flush();

        Assert.Equal(
            "α\n'=1+1,' @x,'-a,\"a,\"\"b\"\"\n\",-1.5,1e-39,,inf,9223372036854775807,\n",
            Encoding.UTF8.GetString(stream.ToArray())
        );
    }

    [Fact]
    public void Many_numbers_that_recur_are_each_written_as_themselves()
    {
        var random = new Random(1);
        double[] numbers = [.. Enumerable.Range(0, 50_000).Select(_ => random.Next(-9000, 9000) / 7.0)];
        using var stream = new MemoryStream();
        var table = CsvTable.Start(stream, ["x"]);
        Array.ForEach(numbers, number => table.Write([], [number]));
        table.Flush();

        Assert.Equal(
            numbers,
            Encoding.UTF8.GetString(stream.ToArray()).Split('\n')[1..^1].Select(double.Parse)
        );
    }

    [Fact]
    public void An_axis_never_shares_a_name_with_a_column()
    {
        var study = TestStudies.Read(
            "{model: {species: {N: 1}, events: {death: N -> 0 @ count * N}}, sweep: {count: [0]}, until: 1}"
        );
        var summary = study.At(0).Point.Engine.Run(study.At(0).Point, 0, 10, Budget.Unlimited).Summary;
        using var scratch = new Scratch();
        using var folder = new ResultsFolder(scratch.Root);
        new PointTableWriter<PointResult>(study, RunTables.For(study), folder).Write(
            0,
            study.At(0),
            new(0, new(study.At(0), summary.ToBytes(), null))
        );
        folder.Commit();

        Assert.Equal(
            "point,count,status,reason,replicates,events,until\n0,0,done,,10,0,1\n",
            File.ReadAllText(scratch["points.csv"])
        );
        Assert.StartsWith(
            "point,count.axis,outcome,species,count,",
            File.ReadAllText(scratch["outcomes.csv"])
        );
    }
}
