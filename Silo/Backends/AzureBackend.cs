using Azure;
using Azure.Core;
using Azure.Data.Tables;
using Azure.Identity;
using Azure.Storage.Blobs;
using Orleans.Sim.Grains.Storage;
using Orleans.Sim.Silo.Clustered;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Silo.Backends;

/// <summary>
/// Membership and reminders go in tables. Grain state goes in blobs, since a table's row holds under a
/// megabyte.
/// </summary>
internal sealed class AzureBackend : IBackend
{
    private const string Container = "orleans-sim",
        Members = "OrleansSimMembers",
        Reminders = "OrleansSimReminders";

    private readonly BlobServiceClient blobs;
    private readonly TableServiceClient tables;
    private readonly string container;

    /// <summary>
    /// Takes a connection string, or the address of an account's blob service to be reached with an Entra
    /// identity.
    /// </summary>
    public AzureBackend(string connection, string clusterName)
    {
        // A blob's name has no service id, so each cluster needs a container of its own.
        container = $"{Container}-{clusterName}";
        try
        {
            if (TableAddressFor(connection) is { } tableAddress)
            {
                var identity = new DefaultAzureCredential();
                blobs = new(new Uri(connection), identity, WithShortTimeouts(new BlobClientOptions()));
                tables = new(tableAddress, identity, WithShortTimeouts(new TableClientOptions()));
            }
            else
            {
                blobs = new(connection, WithShortTimeouts(new BlobClientOptions()));
                tables = new(connection, WithShortTimeouts(new TableClientOptions()));
            }
        }
        catch (Exception error)
            when (error is ArgumentException or FormatException or InvalidOperationException)
        {
            throw new InputException(
                "The Azure connection cannot be read. Give the storage account's whole connection string, "
                    + "with blob and table access, or https://ACCOUNT.blob.core.windows.net for a managed identity."
            );
        }

        Description = $"Azure Storage at {blobs.Uri.Host}";
    }

    public string Description { get; }

    /// <summary>
    /// Null for anything but the plain address of a blob service, so that a mistyped string never asks for a
    /// token.
    /// </summary>
    public static Uri? TableAddressFor(string connection) =>
        Uri.TryCreate(connection, UriKind.Absolute, out var address)
        && address is { Scheme: "https", PathAndQuery: "/", UserInfo: "" }
        && address.Host.Split('.') is [var account, "blob", "core", .. { Length: > 1 } cloud]
            ? new($"https://{account}.table.core.{string.Join('.', cloud)}")
            : null;

    public void Configure(ISiloBuilder silo) =>
        silo.UseAzureStorageClustering(options =>
            {
                options.TableServiceClient = tables;
                options.TableName = Members;
            })
            .UseAzureTableReminderService(options =>
            {
                options.TableServiceClient = tables;
                options.TableName = Reminders;
            })
            .AddAzureBlobGrainStorageAsDefault(options =>
            {
                options.BlobServiceClient = blobs;
                options.ContainerName = container;
                options.DeleteStateOnClear = true;
                options.GrainStorageSerializer = new StateBytesSerializer();
            });

    public void Configure(IClientBuilder client) =>
        client.UseAzureStorageClustering(options =>
        {
            options.TableServiceClient = tables;
            options.TableName = Members;
        });

    public async Task<StorageCheck> Check()
    {
        try
        {
            await Task.WhenAll(
                blobs.GetBlobContainerClient(container).CreateIfNotExistsAsync(),
                tables.CreateTableIfNotExistsAsync(Members)
            );
            return new([]);
        }
        catch (Exception error)
            when (error
                    is RequestFailedException
                        or AggregateException
                        or AuthenticationFailedException
                        or OperationCanceledException
            )
        {
            throw new UnreachableException(
                error switch
                {
                    RequestFailedException { Status: > 0 } refusal =>
                        $"{Description} refused ({refusal.Status} {refusal.ErrorCode}). Check the account key, "
                            + "or that the identity has the roles Storage Blob Data Contributor and Storage "
                            + "Table Data Contributor.",
                    AuthenticationFailedException =>
                        $"No identity was found for {Description}. Assign a managed identity, or run 'az login'.",
                    _ => $"{Description} does not answer. Check the account's name and the network.",
                }
            );
        }
    }

    /// <summary>
    /// The SDK would wait 100 s for each of several tries, long after the grain's caller has moved on.
    /// </summary>
    private static T WithShortTimeouts<T>(T options)
        where T : ClientOptions
    {
        options.Retry.NetworkTimeout = TimeSpan.FromSeconds(10);
        options.Retry.MaxRetries = 2;
        options.Retry.Delay = TimeSpan.FromMilliseconds(200);
        return options;
    }
}
