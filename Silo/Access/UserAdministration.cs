using Orleans.Sim.Grains.Interfaces;
using Orleans.Sim.Silo.Api;
using Orleans.Sim.Silo.Security;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Silo.Access;

/// <summary>What the operator does with users.</summary>
internal sealed class UserAdministration(IGrainCaller grains, CancellationToken cancellation)
{
    private const int LongestName = 64;

    public static string CheckName(string name)
    {
        if (name.Equals(Caller.Operator.Name, StringComparison.OrdinalIgnoreCase))
            throw new InputException(
                $"'{name}' stands for whoever has the cluster's own certificate. Choose another name."
            );
        return
            name.Length is > 0 and <= LongestName
            && char.IsLetterOrDigit(name[0])
            && name.All(letter => char.IsLetterOrDigit(letter) || letter is '.' or '_' or '-' or '@')
            ? name
            : throw new InputException(
                $"{Prose.Quote(name)} cannot name a user: use up to {LongestName} letters, digits and . "
                    + "_ - @, starting with a letter or a digit."
            );
    }

    /// <summary>Only the token's hash leaves this process.</summary>
    public Task Add(string name, bool isAdmin, string token)
    {
        var user = new User(name, isAdmin, AccessToken.Hash(token), DateTimeOffset.UtcNow);
        return grains.Send(factory => factory.GetGrain<IUsersGrain>(0).Put(user), cancellation);
    }

    public async Task Remove(string name)
    {
        if (!(await Users()).Any(user => user.Name == name))
            throw new InputException(
                $"The cluster has no user {Prose.Quote(name)}. 'orleans-sim cluster user list' shows those that it has."
            );
        await grains.Send(factory => factory.GetGrain<IUsersGrain>(0).Remove(name), cancellation);
    }

    public async Task<List<UserView>> List()
    {
        var silos = await Silos();
        var totals = await grains.Call(factory => factory.GetGrain<IUsageGrain>(0).Totals(), cancellation);
        var threads = Math.Max(1, silos.Sum(silo => silo.Threads));
        return
        [
            .. (await Users()).Select(user => new UserView(
                user.Name,
                user.IsAdmin,
                totals.GetValueOrDefault(user.Name).TotalHours,
                Math.Min(1, silos.Sum(silo => silo.ThreadsByUser.GetValueOrDefault(user.Name)) / threads),
                user.Issued
            )),
        ];
    }

    public Task<SiloReport[]> Silos() => new GrainStudyHost(grains, Caller.Operator, cancellation).Silos();

    private Task<User[]> Users() =>
        grains.Call(factory => factory.GetGrain<IUsersGrain>(0).List(), cancellation);
}
