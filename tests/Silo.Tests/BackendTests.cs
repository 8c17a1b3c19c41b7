using Orleans.Sim.Silo.Backends;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Silo.Tests;

/// <summary>These only read strings: nothing connects, and no identity is made.</summary>
public sealed class BackendTests
{
    [Theory]
    [InlineData("https://lab.blob.core.windows.net", "https://lab.table.core.windows.net/")]
    [InlineData("https://lab.blob.core.usgovcloudapi.net/", "https://lab.table.core.usgovcloudapi.net/")]
    [InlineData("https://lab.blob.core.windows.net/?sig=x", null)]
    [InlineData("http://lab.blob.core.windows.net", null)]
    [InlineData("lab", null)]
    [InlineData("AccountName=lab;AccountKey=x", null)]
    public void Only_a_plain_blob_address_means_a_managed_identity(string connection, string? tables) =>
        Assert.Equal(tables, AzureBackend.TableAddressFor(connection)?.ToString());

    [Theory]
    [InlineData("127.0.0.1:7000,password=hush")]
    [InlineData("redis://:hush@127.0.0.1:7000/2")]
    public void Redis_is_described_without_its_password(string connection) =>
        Assert.Equal("Redis at 127.0.0.1:7000", new RedisBackend(connection).Description);

    [Theory]
    [InlineData("password=hush")]
    [InlineData("user:hush@127.0.0.1")]
    [InlineData("127.0.0.1,hush=1")]
    public void An_unreadable_connection_is_refused_without_being_quoted(string connection) =>
        Assert.DoesNotContain("hush", Assert.Throws<InputException>(() => new RedisBackend(connection)).Message);
}
