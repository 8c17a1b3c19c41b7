using Orleans.Sim.Grains.Storage;
using StackExchange.Redis;

namespace Orleans.Sim.Silo.Backends;

internal sealed class RedisBackend : IBackend
{
    private readonly ConfigurationOptions settings;

    public RedisBackend(string connection)
    {
        try
        {
            settings = Parse(connection);
        }
        catch (Exception error) when (error is ArgumentException or FormatException)
        {
            // The driver's message would quote the string, password and all.
            throw new InputException("The Redis connection string cannot be read. Write HOST:PORT, or HOST:PORT,password=SECRET,ssl=true.");
        }

        // Outlast an outage, and come back soon after it.
        settings.AbortOnConnectFail = false;
        settings.ReconnectRetryPolicy = new LinearRetry(1000);
        Description = $"Redis at {string.Join(", ", settings.EndPoints.Select(EndPointCollection.ToString))}";
    }

    public string Description { get; }

    public void Configure(ISiloBuilder silo) => silo
        .UseRedisClustering(options => options.ConfigurationOptions = settings)
        .UseRedisReminderService(options => options.ConfigurationOptions = settings)
        .AddRedisGrainStorageAsDefault(options =>
        {
            options.ConfigurationOptions = settings;
            options.DeleteStateOnClear = true;
            options.GrainStorageSerializer = new StateBytesSerializer();
        });

    public void Configure(IClientBuilder client) => client.UseRedisClustering(options => options.ConfigurationOptions = settings);

    public async Task<IReadOnlyList<string>> Check()
    {
        var once = settings.Clone();
        (once.AbortOnConnectFail, once.AllowAdmin, once.ConnectRetry) = (true, true, 1);
        try
        {
            await using var redis = await ConnectionMultiplexer.ConnectAsync(once);

            // Orleans' providers write through scripts.
            await redis.GetDatabase().ScriptEvaluateAsync("return redis.call('SET', KEYS[1], 1, 'EX', 1)", ["orleans-sim/check"]);
            return await Warnings(redis.GetServers().First(server => server.IsConnected));
        }
        catch (Exception error) when (error is RedisException or TimeoutException)
        {
            string[] signs = ["auth", "password", "NOPERM"];
            throw new UnreachableException(signs.Any(sign => error.ToString().Contains(sign, StringComparison.OrdinalIgnoreCase))
                ? $"{Description} refused the password, or needs one. Add ,password=SECRET to the connection string."
                : error is RedisServerException
                    ? $"{Description} refused a write ({error.Message.Split(' ')[0]}). It must be a primary, with scripts allowed and "
                        + "room to spare."
                    : $"{Description} does not answer. Check that it is running, and that the host, the port and ssl= are right.");
        }
    }

    /// <summary>Hosted services hand out redis:// addresses, which the driver does not read.</summary>
    private static ConfigurationOptions Parse(string connection)
    {
        if (!connection.Contains("://"))
            return ConfigurationOptions.Parse(connection) is { EndPoints.Count: > 0 } parsed && !$"{parsed.EndPoints[0]}".Contains('@')
                ? parsed
                : throw new FormatException();

        var address = new Uri(connection);
        var user = Array.ConvertAll(address.UserInfo.Split(':', 2), Uri.UnescapeDataString);
        return address.Scheme is not ("redis" or "rediss") ? throw new FormatException() : new()
        {
            EndPoints = { { address.DnsSafeHost, address.Port < 0 ? 6379 : address.Port } },
            Ssl = address.Scheme == "rediss",
            User = user is [not "" and var name, _] ? name : null,
            Password = user[^1] is "" ? null : user[^1],
            DefaultDatabase = int.TryParse(address.AbsolutePath.Trim('/'), out var database) ? database : null,
        };
    }

    private static async Task<IReadOnlyList<string>> Warnings(IServer server)
    {
        List<string> warnings = [];
        try
        {
            var info = (await server.InfoAsync()).SelectMany(section => section).ToLookup(pair => pair.Key, pair => pair.Value);
            if (!info["aof_enabled"].Contains("1"))
                warnings.Add("Redis has no append-only file, so a crash or a restart can lose results. Set 'appendonly yes'.");
            if (info["maxmemory_policy"].FirstOrDefault("noeviction") is not "noeviction" and var policy)
                warnings.Add($"Redis has the eviction policy {policy}, so it may drop results when memory is short. Set 'maxmemory-policy "
                    + "noeviction'.");
        }
        catch (RedisException)
        {
            warnings.Add("Redis will not show its settings. Make sure that it has 'appendonly yes' and 'maxmemory-policy noeviction'.");
        }

        return warnings;
    }
}
