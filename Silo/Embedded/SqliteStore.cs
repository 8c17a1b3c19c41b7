using Microsoft.Data.Sqlite;
using Orleans.Sim.Grains.Interfaces;
using Orleans.Sim.Grains.Storage;
using Orleans.Sim.Simulation.Files;

namespace Orleans.Sim.Silo.Embedded;

/// <summary>
/// A table of versioned records in one file, which one process holds at a time. For use by one thread at a
/// time.
/// </summary>
internal sealed class SqliteStore : IDisposable
{
    public const string FileName = "store.db";

    /// <summary>"OSim", in the file's header.</summary>
    public const int ApplicationId = 0x4F53696D;

    /// <summary>
    /// Smaller stores are checked whole when opened. In larger ones, damage shows when a record is read.
    /// </summary>
    private const long LargestChecked = 64 << 20;

    private const int Busy = 5,
        Locked = 6,
        ReadOnly = 8,
        Corrupt = 11,
        Full = 13,
        CannotOpen = 14,
        NotADatabase = 26;

    private readonly string folder;
    private readonly FolderLock folderLock;
    private readonly SqliteConnection connection;
    private readonly Dictionary<string, SqliteCommand> prepared = [];

    private SqliteStore(string folder, FolderLock folderLock)
    {
        this.folder = folder;
        this.folderLock = folderLock;
        var settings = new SqliteConnectionStringBuilder
        {
            DataSource = Path.GetFullPath(Path.Combine(folder, FileName)),
            Pooling = false,
            DefaultTimeout = 1,

            // Where its locks are refused, SQLite would report a failing disk. The folder's lock is enough.
            Vfs = folderLock.SupportsRangeLocks() ? null : "unix-none",
        };
        connection = new(settings.ToString());
    }

    /// <exception cref="FatalException">The store is in use, unwritable, damaged or newer. It is left as it
    /// was.</exception>
    public static SqliteStore Open(
        string folder,
        Action<string>? say = null,
        TimeSpan? silence = null,
        CancellationToken cancellation = default
    )
    {
        SqliteStore? store = null;
        try
        {
            var folderLock = FolderLock.TryTake(folder, say ?? (_ => { }), silence, cancellation);
            store = new(folder, folderLock ?? throw InUse(folder));
            store.Prepare();
            return store;
        }
        catch (Exception error)
        {
            store?.Dispose();
            if (error is SqliteException failure && store is not null)
                throw store.Explain(failure);
            if (error is IOException or UnauthorizedAccessException)
                throw Unwritable(folder, error.Message.TrimEnd('.'));
            throw;
        }
    }

    public (byte[] Value, long Version)? Read(string key)
    {
        using var row = Command("SELECT value, version FROM records WHERE key = $0", key).ExecuteReader();
        return row.Read() ? (row.GetFieldValue<byte[]>(0), row.GetInt64(1)) : null;
    }

    /// <summary>
    /// False if the record is no longer at <paramref name="version"/>, which is 0 for a new one.
    /// </summary>
    public bool TryWrite(string key, byte[] value, long version) =>
        1
        == Command(
                "INSERT INTO records VALUES ($0, $1 + 1, $2) "
                    + "ON CONFLICT (key) DO UPDATE SET version = $1 + 1, value = $2 WHERE version = $1",
                key,
                version,
                value
            )
            .ExecuteNonQuery();

    public void Delete(string key) => Command("DELETE FROM records WHERE key = $0", key).ExecuteNonQuery();

    public void Begin() => Command("BEGIN").ExecuteNonQuery();

    /// <exception cref="FatalException">Another machine has taken the store over.</exception>
    public void Commit()
    {
        if (!folderLock.IsHeld)
        {
            throw new FatalException(
                $"The store {folder} was removed, or a process on another machine took it over while "
                    + "this one was suspended. Run the same command again when no other is using it."
            );
        }

        Command("COMMIT").ExecuteNonQuery();
    }

    public FatalException Explain(SqliteException error) =>
        error.SqliteErrorCode switch
        {
            Busy or Locked => InUse(folder),
            Corrupt or NotADatabase or 1 => Damaged(),
            Full => new(
                $"The disk that holds the store {folder} is full. What was stored is safe: "
                    + "free some space and run the same command again."
            ),
            ReadOnly or CannotOpen => Unwritable(folder, "permission is denied, or the disk is full"),
            _ => new(
                $"The store {folder} cannot be read or written ({error.Message}). The disk may be full, "
                    + "over quota or failing. "
                    + "What was stored is safe: mend that and run the same command again."
            ),
        };

    public void Dispose()
    {
        foreach (var command in prepared.Values)
            command.Dispose();
        connection.Dispose();
        folderLock.Dispose();
    }

    private static FatalException InUse(string folder) =>
        new(
            $"The store {folder} is in use by another process. Wait for that run to end, "
                + "or give this one its own with --store."
        );

    private static FatalException Unwritable(string folder, string cause) =>
        new($"Cannot write to the store {folder}: {cause}. Choose another folder with --store.");

    private FatalException Damaged() =>
        new(
            $"The store {folder} is damaged, or is not one of ours. It is left as it was: restore it from a copy, "
                + "or move it aside (or use --store) to compute afresh."
        );

    private void Prepare()
    {
        var database = Path.Combine(folder, FileName);
        StoreFiles.CheckJournals(database);
        if (StoreFiles.IsForeign(database))
            throw Damaged();
        if (folderLock.WasTakenOver)
            StoreFiles.ReplaceWithCopies(database);
        connection.Open();

        // An exclusive lock lets the write-ahead log work with no shared memory, which NFS does not have.
        Scalar("PRAGMA locking_mode = EXCLUSIVE");
        var isNew = Scalar("SELECT count(*) FROM sqlite_schema") is 0L;
        if (!isNew && Scalar("PRAGMA application_id") is not (long)ApplicationId)
            throw Damaged();
        if (Scalar("PRAGMA user_version") is long format and > Envelope.Format)
        {
            throw new FatalException(
                $"The store {folder} has format {format}, from a newer release; "
                    + $"this one reads up to {Envelope.Format}. "
                    + "It is left as it was: upgrade orleans-sim, or use another with --store."
            );
        }

        if (
            new FileInfo(connection.DataSource).Length <= LargestChecked
            && Scalar("PRAGMA quick_check(1)") is not "ok"
        )
            throw Damaged();

        Scalar("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA wal_autocheckpoint = 10000");

        // In KiB. Most commits walk through the whole cache, so a large one slows them.
        Scalar("PRAGMA cache_size = -8192");
        if (isNew)
        {
            Scalar(
                $"BEGIN; PRAGMA application_id = {ApplicationId}; PRAGMA user_version = {Envelope.Format}; "
                    + "CREATE TABLE records (key TEXT PRIMARY KEY, version INTEGER NOT NULL, "
                    + "value BLOB NOT NULL) STRICT; COMMIT"
            );
        }
    }

    private object? Scalar(string sql)
    {
        using var command = new SqliteCommand(sql, connection);
        return command.ExecuteScalar();
    }

    private SqliteCommand Command(string sql, params ReadOnlySpan<object> values)
    {
        if (!prepared.TryGetValue(sql, out var command))
        {
            prepared[sql] = command = new(sql, connection);
            for (var i = 0; i < values.Length; i++)
                command.Parameters.Add(new() { ParameterName = $"${i}" });
        }

        for (var i = 0; i < values.Length; i++)
            command.Parameters[i].Value = values[i];
        return command;
    }
}
