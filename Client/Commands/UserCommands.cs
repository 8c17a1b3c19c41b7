using Orleans.Sim.Client.Terminal;
using Orleans.Sim.Grains.Interfaces;
using Orleans.Sim.Silo.Access;
using Orleans.Sim.Silo.Security;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Client.Commands;

/// <summary>The operator's commands for a cluster's users.</summary>
internal static class UserCommands
{
    private const string StandardOutput = "-";

    public static Command Create() =>
        new("user", "Manage who may use the web port. Needs the operator's cluster file")
        {
            Add(),
            List(),
            Remove(),
        };

    private static Argument<string> Name() => new("NAME") { Description = "The user's name" };

    private static Command Add()
    {
        var name = Name();
        var url = new Option<string>("--url")
        {
            Description = "Where users reach the web port, as https://HOST:PORT",
            HelpName = "URL",
            Required = true,
        };
        var output = new Option<string>("--out")
        {
            Description = $"The user's file, or {StandardOutput} to print it [default: NAME.yaml]",
            HelpName = "FILE",
        };
        var admin = new Option<bool>("--admin") { Description = "Let the user see and manage every study" };
        var noCa = new Option<bool>("--no-ca")
        {
            Description =
                "Leave the cluster's CA out of the file, for a proxy that has a certificate of its own",
        };
        var command = new Command("add", "Add a user and write their file. Repeated, it replaces their token")
        {
            name,
            url,
            output,
            admin,
            noCa,
        };
        var cluster = new ClusterArguments(command);
        return command.WithAction(parsed =>
        {
            var user = UserAdministration.CheckName(parsed.GetRequiredValue(name));
            var address = UserFile.CheckUrl(parsed.GetRequiredValue(url));
            var path = parsed.GetValue(output) ?? $"{user}.yaml";
            return cluster.Administer(parsed, async (users, settings) =>
            {
                var hasOwnCertificate = await ShowsSiteCertificate(users) || parsed.GetValue(noCa);
                var file = new UserFile(
                    address,
                    AccessToken.Create(),
                    hasOwnCertificate ? null : settings.Credentials?.AuthorityPem
                );
                await Deliver(path, file.ToYaml(user), () =>
                    users.Add(user, parsed.GetValue(admin), file.Token)
                );
                if (path != StandardOutput)
                    Messages.Print(
                        $"Wrote {path}. Give it to {user} privately, who can then run: "
                            + $"orleans-sim run STUDY --cluster {Path.GetFileName(path)}"
                    );
            });
        });
    }

    private static async Task<bool> ShowsSiteCertificate(UserAdministration users)
    {
        var kinds = (await users.Silos())
            .Select(silo => silo.WebPort)
            .Where(kind => kind != WebPortKind.Off)
            .Distinct()
            .ToList();
        if (kinds is [])
            Messages.Warn("no silo has a web port yet. Start one with --web-port.");
        return kinds is [WebPortKind.SiteCertificate];
    }

    /// <summary>
    /// The file is written before the token counts, and takes its place afterwards, so a fault in either step
    /// leaves the user's old file working.
    /// </summary>
    private static async Task Deliver(string path, string text, Func<Task> issue)
    {
        if (path == StandardOutput)
        {
            await issue();
            Console.Out.Write(text);
            return;
        }

        string? staged = null;
        try
        {
            if (path == "" || !UserFile.MayReplace(path))
                throw new InputException(
                    $"{Prose.Quote(path)} is not a user's file that this command wrote, "
                        + "so it is left as it is. Choose another with --out."
                );
            staged = PrivateFile.Stage(path, text);
            await issue();
            File.Move(staged, path, overwrite: true);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new FatalException(
                $"Cannot write {path}: its folder is missing, full or not yours. Choose another with --out."
            );
        }
        finally
        {
            if (staged is not null)
                File.Delete(staged);
        }
    }

    private static Command List()
    {
        var json = Options.Json();
        var command = new Command("list", "List the users, with the core-hours that each has used") { json };
        var cluster = new ClusterArguments(command);
        return command.WithAction(parsed =>
            cluster.Administer(parsed, async (users, _) =>
                StatusView.Print(await users.List(), parsed.GetValue(json))
            )
        );
    }

    private static Command Remove()
    {
        var name = Name();
        var command = new Command("remove", "End a user's token. Their studies are kept") { name };
        var cluster = new ClusterArguments(command);
        return command.WithAction(parsed => cluster.Administer(parsed, async (users, _) =>
            {
                await users.Remove(parsed.GetRequiredValue(name));
                Messages.Print(
                    $"Removed {parsed.GetRequiredValue(name)}. Their studies are kept, "
                        + "and those that are running go on."
                );
            }));
    }
}
