using System.Net;
using System.Net.Sockets;
using Orleans.Sim.Simulation.Text;

namespace Orleans.Sim.Silo.Clustered;

/// <summary>The address and ports that a user asked for. A port of 0 is any free one.</summary>
internal sealed record RequestedEndpoints(string? Address, int? Port, int? GatewayPort, int? HttpPort);

/// <summary>The one address that a silo binds and advertises, and its three ports.</summary>
internal sealed record SiloEndpoints(IPAddress Address, int Port, int GatewayPort, int HttpPort)
{
    public const int DefaultPort = 11111,
        DefaultGatewayPort = 30000,
        DefaultHttpPort = 9464;

    /// <summary>
    /// A port that was not asked for falls back to a free one, since other members find it in the membership
    /// table.
    /// </summary>
    public static SiloEndpoints Choose(RequestedEndpoints requested)
    {
        var (address, port, gatewayPort, httpPort) = requested;
        var local = Resolve(address);
        List<Socket> held = [];
        try
        {
            // Those that were asked for are taken first, so that no default can be in their way.
            (int? Given, int Usual, string Flag)[] wanted =
            [
                (port, DefaultPort, "--port"),
                (gatewayPort, DefaultGatewayPort, "--gateway-port"),
                (httpPort, DefaultHttpPort, "--http-port"),
            ];
            var given = Array.ConvertAll(wanted, each =>
                each.Given is { } number
                    ? Take(number)
                        ?? throw new InputException(
                            $"Port {number} is in use on {local}, or not allowed. Choose another with {each.Flag}."
                        )
                    : (int?)null
            );
            int[] ports = [.. given.Select((number, i) => number ?? Take(wanted[i].Usual) ?? Take(0)!.Value)];
            return new(local, ports[0], ports[1], ports[2]);
        }
        finally
        {
            held.ForEach(socket => socket.Dispose());
        }

        int? Take(int number)
        {
            held.Add(new(local.AddressFamily, SocketType.Stream, ProtocolType.Tcp));
            try
            {
                held[^1].Bind(new IPEndPoint(local, number));
                held[^1].Listen();
                return ((IPEndPoint)held[^1].LocalEndPoint!).Port;
            }
            catch (SocketException error)
                when (error.SocketErrorCode is SocketError.AddressAlreadyInUse or SocketError.AccessDenied)
            {
                return null;
            }
            catch (SocketException)
            {
                throw new InputException(
                    $"{local} is not an address of this machine. Give --address one that is, "
                        + "and that the other silos can reach."
                );
            }
        }
    }

    public static IPAddress Resolve(string? address)
    {
        try
        {
            var found =
                address is null ? IPAddress.Loopback
                : IPAddress.TryParse(address, out var literal) ? literal
                : Dns.GetHostAddresses(address)
                    .OrderBy(each => (IPAddress.IsLoopback(each), each.AddressFamily))
                    .First();
            return found.Equals(IPAddress.Any) || found.Equals(IPAddress.IPv6Any)
                ? throw new InputException(
                    $"--address cannot be {found}: other silos must be told where to call. "
                        + "Give this machine's own address."
                )
                : found;
        }
        catch (Exception error)
            when (error is SocketException or ArgumentException or InvalidOperationException)
        {
            throw new InputException(
                $"--address {Prose.Quote(address!)} is neither an IP address nor a known host name."
            );
        }
    }
}
