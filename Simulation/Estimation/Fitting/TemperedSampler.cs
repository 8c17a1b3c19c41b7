using Orleans.Sim.Simulation.Numerics;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Simulation.Estimation.Fitting;

/// <summary>
/// Finds the posterior by sequential Monte Carlo (Del Moral, Doucet and Jasra 2006). A population drawn from
/// the priors is weighted by a rising power of the likelihood, resampled and moved. Each round chooses its
/// power, its number of steps and its filter's size from the round before. The population only guides the
/// <see cref="ImportanceSampler"/>, so those choices bias nothing.
/// </summary>
internal sealed class TemperedSampler(FitRounds rounds)
{
    /// <summary>This bounds what a fit stores.</summary>
    public const int MostRounds = 200;

    /// <summary>The share of a fit's work that this is taken to be.</summary>
    private const double ShareOfFit = 0.6;

    private const int FewestParticles = 64,
        MostParticles = 8192;

    private const int MostPriorRounds = 4,
        MostRoundsAtPosterior = 4;

    /// <summary>Each rise in the power leaves this share of the population effective.</summary>
    private const double KeptShare = 0.5;

    /// <summary>
    /// A round aims for this correlation between a member's position before and after its steps.
    /// </summary>
    private const double WantedCorrelation = 0.4;

    /// <summary>The limit on events stays this many times above what most members need.</summary>
    private const double EventRoom = 16;

    private readonly int size = rounds.Data.Priors.Count;
    private double power;
    private int steps = 4;

    /// <summary>The size of the filter that gave the members' likelihoods.</summary>
    private int particlesOfMembers;

    public Member[] Members { get; private set; } = [];

    public FitEffort Effort { get; private set; } =
        new(
            rounds.Setup.Engine.IsDeterministic ? 1 : FewestParticles,
            FirstEventLimit(rounds),
            Tolerance: 1e-5
        );

    /// <summary>The standard deviation of a filter's log likelihood, as last measured.</summary>
    public double Noise { get; private set; }

    public bool IsFilterTooNoisy => Effort.Particles == MostParticles && Noise > 1.25;

    private int PopulationSize => (rounds.AreLikelihoodsCheap ? 2048 : 512) + (32 * size);

    private int MostSteps => rounds.AreLikelihoodsCheap ? 24 + (2 * size) : 6 + (size / 2);

    public async Task Run()
    {
        await DrawFromPriors();
        var isSettled = false;
        for (
            var atPosterior = 0;
            !isSettled && atPosterior < MostRoundsAtPosterior;
            atPosterior += power == 1 ? 1 : 0
        )
        {
            // The arithmetic of a round takes too long for a grain's turn.
            var job = await Task.Run(PlanRound);
            var done =
                ShareOfFit
                * (1 - (0.5 * PortableMath.Pow(0.93, rounds.Count)) - (0.5 * (1 - Math.Sqrt(power))));
            MovedMember[] moved =
            [
                .. (await rounds.Rows(job, job.Members.Length, done)).Select(MovedMember.FromRow),
            ];
            Members = Array.ConvertAll(moved, each => each.Member);
            ChooseSteps(job.Members);
            var hasParticles = ChooseParticles(moved);
            isSettled = ChooseEventLimit(moved.Select(each => each.Events)) && hasParticles && power == 1;
        }
    }

    private static long FirstEventLimit(FitRounds rounds)
    {
        var setup = rounds.Setup;
        var least = setup.Engine.IsDeterministic ? 2000 : 20_000;
        return setup.Model.HasDiscreteTime
            ? setup.MaxEvents
            : Math.Min(setup.MaxEvents, least + (10L * rounds.Data.Model.Data.Censuses.Count));
    }

    /// <summary>Tries harder until enough draws can give the data.</summary>
    private async Task DrawFromPriors()
    {
        var count = PopulationSize;
        for (var round = 1; ; round++)
        {
            var job = new PriorJob(Effort);
            var rows = await rounds.Rows(job, count, 0.02);
            var draw = job.DrawsAt(rounds.Data);
            var possible = rows.Index().Where(each => double.IsFinite(each.Item[0])).ToList();
            if (possible.Count >= 20 + (5 * size) || round == MostPriorRounds)
            {
                if (possible.Count == 0)
                    throw await Explain(draw(rows.Index().MaxBy(each => each.Item[2]).Index).Position, count);
                particlesOfMembers = Effort.Particles;
                Members = await Task.Run(() =>
                    possible.Select(each => new Member(draw(each.Index).Position, each.Item[0])).ToArray()
                );
                return;
            }

            var mostlyFailed = 2 * rows.Count(row => double.IsNaN(row[0])) > count;
            count *= rounds.AreLikelihoodsCheap ? 6 : 2;
            Effort = Effort with
            {
                Particles = Effort.Particles > 1 ? 2 * Effort.Particles : 1,
                MaxEvents = Math.Min(rounds.Setup.MaxEvents, Effort.MaxEvents * (mostlyFailed ? 10 : 1)),
            };
        }
    }

    /// <summary>Words why the draw that came furthest could not give the data.</summary>
    private async Task<FitStoppedException> Explain(double[] position, int tried)
    {
        var model = rounds.Data.Model;
        var values = rounds.Data.Priors.Transform(position).Values;
        var job = new FilterJob(values, Effort.Particles, 1, Effort.MaxEvents);
        var (_, failure) = job.Conclude(model, await rounds.Ask(job, 1, 1));
        var where = Prose.List(
            model.Fitted.Zip(values, (name, value) => $"{name} = {Numbers.Rounded(value, 4)}")
        );
        return new(
            new(
                0,
                $"None of {tried:N0} draws from the priors can give the data, so check the priors under 'fit'. "
                    + $"The one that came furthest has {where}. {failure?.Reason}".TrimEnd()
            )
        );
    }

    private MoveJob PlanRound()
    {
        var logs = Array.ConvertAll(Members, member => member.LogLikelihood);
        var possible = logs.Count(double.IsFinite);
        if (possible == 0)
            throw new FitStoppedException(
                new(
                    0,
                    "The particle filter can hardly ever give the data. Allow for more error in 'observe'."
                )
            );
        var (rise, weights) = Weights.Tempered(
            logs,
            1 - power,
            rounds.Count < MostRounds ? KeptShare * possible : 0
        );
        power = rise == 1 - power ? 1 : power + rise;
        var mixture = BlendedMixture.Of(
            Array.ConvertAll(Members, member => member.Position),
            weights,
            mostComponents: 4,
            rounds
        );
        var isStale = Effort.Particles != particlesOfMembers;
        particlesOfMembers = Effort.Particles;
        var chosen = Array.ConvertAll(weights.Resample(PopulationSize, rounds.NextOffset()), i =>
            isStale ? Members[i] with { LogLikelihood = double.NaN } : Members[i]
        );
        return new(chosen, power, steps, mixture, Effort);
    }

    /// <summary>Judges by the axis along which the members moved least.</summary>
    private void ChooseSteps(Member[] before)
    {
        var correlation = Enumerable
            .Range(0, size)
            .Max(i =>
                Correlations.Of(
                    [.. before.Select(member => member.Position[i])],
                    [.. Members.Select(member => member.Position[i])]
                )
            );
        var wanted =
            steps
            * PortableMath.Log(WantedCorrelation)
            / PortableMath.Log(Math.Clamp(correlation, 0.01, 0.99));
        steps = (int)Math.Clamp(Math.Ceiling(wanted), rounds.AreLikelihoodsCheap ? 6 : 3, MostSteps);
    }

    /// <summary>
    /// A filter serves best where its log likelihood, times the power, has a variance near 1 (Doucet, Pitt,
    /// Deligiannidis and Kohn 2015). True if the last round's was near enough.
    /// </summary>
    private bool ChooseParticles(MovedMember[] moved)
    {
        if (Effort.Particles == 1)
            return true;

        // Of the differences between two normal draws, 70% are within this many standard deviations.
        const double SeventyPercent = 1.466;
        var noise = new Ranked(moved.Select(each => each.Noise)).Quantile(0.7) / SeventyPercent;
        var nextPower = Math.Min(1, 2 * power);
        var factor = Math.Clamp(nextPower * nextPower * noise * noise, 0.25, 4);
        var wanted = (int)
            Math.Clamp(
                Math.Ceiling(Effort.Particles * factor / FewestParticles) * FewestParticles,
                FewestParticles,
                MostParticles
            );
        var particles = factor is > 0.5 and < 1.3 ? Effort.Particles : wanted;
        var isNearEnough = particles < 3 * Effort.Particles;
        Noise = noise * Math.Sqrt((double)Effort.Particles / particles);
        Effort = Effort with { Particles = particles };
        return isNearEnough;
    }

    /// <summary>True if the last round's limit held no member back.</summary>
    private bool ChooseEventLimit(IEnumerable<double> events)
    {
        var needed = new Ranked(events.Where(each => each > 0).Append(0)).Quantile(0.9) / particlesOfMembers;
        var old = Effort.MaxEvents;
        Effort = Effort with
        {
            MaxEvents = (long)Math.Clamp(EventRoom * needed, FirstEventLimit(rounds), rounds.Setup.MaxEvents),
        };
        return Effort.MaxEvents <= 4 * old;
    }
}
