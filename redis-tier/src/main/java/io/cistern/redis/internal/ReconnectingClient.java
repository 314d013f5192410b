package io.cistern.redis.internal;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.cistern.internal.jcache.store.RemoteStoreException;
import io.lettuce.core.ClientOptions;
import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisCommandExecutionException;
import io.lettuce.core.RedisURI;
import io.lettuce.core.SocketOptions;
import io.lettuce.core.TimeoutOptions;
import io.lettuce.core.cluster.api.async.RedisClusterAsyncCommands;
import io.lettuce.core.protocol.ProtocolVersion;
import io.lettuce.core.resource.ClientResources;
import io.netty.resolver.DefaultAddressResolverGroup;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * One manager's client for Redis, which is either up or down as a whole.
 *
 * <p>It is up while its {@link Connections} track changes and answer a heartbeat in time. When any
 * of them fails, all are closed, every command fails at once, and the client's thread opens new
 * ones. Lettuce's own reconnecting is off: it would send writes a second time, and would not
 * restore tracking.
 */
public final class ReconnectingClient {
  /** Hears of invalidations and of the client's state. Only {@link #heartbeat} may block. */
  public interface Observer {
    void invalidated(byte[] key);

    /** Called when any key may have changed without an invalidation. */
    void trackingLost();

    /** Called while the client is up: soon after {@link #trackingLost}, and about once a second. */
    void heartbeat();
  }

  /** A command that can be sent on any connection. */
  public interface Command<T> {
    CompletionStage<T> on(RedisClusterAsyncCommands<byte[], byte[]> redis);
  }

  private static final System.Logger LOGGER = System.getLogger("io.cistern.redis");
  private static final long LONGEST_PAUSE_MILLIS = 1000;

  /** No caller waits for a reconnect, and the first handshake in a cold JVM is slow. */
  private static final Duration MIN_CONNECT_TIMEOUT = Duration.ofSeconds(5);

  final Duration connectTimeout;
  private final RedisAddress address;
  private final Duration timeout;
  private final String prefix;
  private final Observer observer;
  private final Thread thread = new Thread(this::run, "cistern-redis");
  private final AtomicBoolean started = new AtomicBoolean();
  private final CompletableFuture<Boolean> firstAttempt = new CompletableFuture<>();
  private final Semaphore wakeUps = new Semaphore(0);
  private final Queue<Command<?>> retries = new ConcurrentLinkedQueue<>();

  private volatile @Nullable Connections connections;
  private volatile String lastFailure = "'not connected yet'";
  private volatile long upSince;
  private volatile boolean wasEverDown;
  private volatile boolean closed;

  /** The masters of a cluster as last seen, to try when the node in the settings is gone. */
  private List<RedisURI> knownMasters = List.of();

  /** Set when the server has become a replica. By now its name may lead to the new master. */
  private volatile boolean demoted;

  public ReconnectingClient(
      RedisAddress address, Duration timeout, String prefix, Observer observer) {
    this.address = address;
    this.timeout = timeout;
    connectTimeout = timeout.compareTo(MIN_CONNECT_TIMEOUT) > 0 ? timeout : MIN_CONNECT_TIMEOUT;
    this.prefix = prefix;
    this.observer = observer;
    thread.setDaemon(true);
  }

  /** Returns once the first attempt to connect has succeeded or failed. */
  public void start() {
    if (!started.getAndSet(true)) {
      thread.start();
    }
    firstAttempt.join();
  }

  public boolean isUp() {
    Connections current = connections;
    return current != null && !current.isBroken();
  }

  /** Returns the wall-clock time at which the client last came up. */
  public long upSince() {
    return upSince;
  }

  public boolean wasEverDown() {
    return wasEverDown;
  }

  /** Returns the connections, or throws if the client is down. */
  public Connections connections() {
    Connections current = connections;
    if (current == null || current.isBroken()) {
      throw new RemoteStoreException(
          "%s cannot be reached: %s. Check the server and cistern.redis.uri; Cistern keeps trying."
              .formatted(address, current == null ? lastFailure : "'the connection was lost'"));
    }
    return current;
  }

  /** Sends a command at most once. Throws, having sent nothing, if the client is down. */
  public <T> CompletableFuture<T> send(Command<T> command) {
    return sendOn(connections().commands(), command);
  }

  public static <T> CompletableFuture<T> sendOn(
      RedisClusterAsyncCommands<byte[], byte[]> redis, Command<T> command) {
    try {
      return command.on(redis).toCompletableFuture();
    } catch (RuntimeException e) {
      return CompletableFuture.failedFuture(e);
    }
  }

  /** Retries an idempotent command in the background until Redis answers it. */
  public void sendUntilAnswered(Command<?> command) {
    Connections current = connections;
    if (current == null) {
      retryLater(command);
    } else {
      var unused = attempt(current, command);
    }
  }

  private CompletableFuture<?> attempt(Connections current, Command<?> command) {
    return sendOn(current.commands(), command)
        .exceptionally(
            failure -> {
              if (!address.explain(failure).contains("NOPERM")) { // No retry would help.
                retryLater(command);
              }
              return null;
            });
  }

  private void retryLater(Command<?> command) {
    if (!retries.contains(command)) {
      retries.add(command);
    }
  }

  /** Waits for a reply. An interrupt is kept for later, as it is by a local cache. */
  public <T> T await(CompletableFuture<T> reply) {
    long deadline = System.nanoTime() + timeout.toNanos();
    boolean interrupted = false;
    try {
      while (true) {
        try {
          return reply.get(deadline - System.nanoTime(), NANOSECONDS);
        } catch (InterruptedException e) {
          interrupted = true;
        }
      }
    } catch (TimeoutException e) {
      throw new RemoteStoreException(
          "%s did not answer within %d ms. Check its load, or raise cistern.redis.timeout."
              .formatted(address, timeout.toMillis()));
    } catch (ExecutionException | CancellationException e) {
      boolean refused = e.getCause() instanceof RedisCommandExecutionException;
      String reason = address.explain(e);
      if (!refused) {
        wakeUps.release();
      } else if (reason.contains("READONLY")) {
        demoted = true;
      }
      throw new RemoteStoreException(
          "%s %s: %s.".formatted(address, refused ? "refused a command" : "was lost", reason));
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  public void close() {
    closed = true;
    wakeUps.release();
    try {
      // The thread may be in the middle of connecting, and will then clean up by itself.
      thread.join(LONGEST_PAUSE_MILLIS + timeout.toMillis());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private void run() {
    try {
      RedisClient lettuce = newLettuce();
      try {
        for (long pause = 0; !closed; ) {
          pause = connectAndWatch(lettuce) ? 10 : Math.min(LONGEST_PAUSE_MILLIS, 2 * pause + 10);
          sleep(ThreadLocalRandom.current().nextLong(pause / 2, pause));
        }
      } finally {
        lettuce.shutdown(Duration.ZERO, connectTimeout);
        lettuce
            .getResources()
            .shutdown(0, connectTimeout.toMillis(), MILLISECONDS)
            .awaitUninterruptibly();
      }
    } catch (RuntimeException | Error e) {
      lastFailure = address.explain(e);
      LOGGER.log(Level.ERROR, "The client for " + address + " failed for good: " + lastFailure);
    } finally {
      firstAttempt.complete(false);
    }
  }

  private RedisClient newLettuce() {
    RedisClient lettuce =
        RedisClient.create(
            ClientResources.builder()
                .ioThreadPoolSize(2)
                .computationThreadPoolSize(2)
                .addressResolverGroup(DefaultAddressResolverGroup.INSTANCE)
                .build());
    lettuce.setOptions(
        ClientOptions.builder()
            .protocolVersion(ProtocolVersion.RESP3)
            .autoReconnect(false)
            .disconnectedBehavior(ClientOptions.DisconnectedBehavior.REJECT_COMMANDS)
            .timeoutOptions(TimeoutOptions.builder().timeoutCommands(false).build())
            .socketOptions(SocketOptions.builder().connectTimeout(connectTimeout).build())
            .build());
    return lettuce;
  }

  /** Throws Lettuce's own exceptions, which must go through {@link RedisAddress#explain}. */
  private Connections connect(RedisClient lettuce) {
    List<RedisURI> seeds = new ArrayList<>(knownMasters);
    seeds.add(0, address.seed(connectTimeout));
    RuntimeException first = null;
    for (RedisURI seed : seeds) {
      var opened = new Connections(lettuce, prefix, observer, wakeUps::release);
      try {
        knownMasters = Objects.requireNonNullElse(opened.open(address, seed), knownMasters);
        return opened;
      } catch (RuntimeException e) {
        opened.close();
        first = first == null ? e : first;
      }
    }
    throw Objects.requireNonNull(first);
  }

  /** Runs until the client is down again, and returns whether it was up in between. */
  private boolean connectAndWatch(RedisClient lettuce) {
    boolean cameUp = false;
    try (Connections current = connect(lettuce)) {
      sendRetries(current); // Pending deletes go first, so that nobody reads a stale entry.
      upSince = System.currentTimeMillis();
      connections = current;
      cameUp = true;
      if (!firstAttempt.complete(true)) {
        LOGGER.log(Level.INFO, address + " is back.");
      }
      try {
        watch(current);
      } finally {
        connections = null;
        observer.trackingLost();
      }
    } catch (RuntimeException | OutOfMemoryError e) {
      String before = lastFailure;
      lastFailure = e instanceof RemoteStoreException ? "'no heartbeat'" : address.explain(e);
      wasEverDown = true;
      if (!closed && (cameUp || !lastFailure.equals(before))) {
        LOGGER.log(
            Level.WARNING,
            "%s cannot be reached: %s. Until it is back, shared caches miss and refuse writes."
                .formatted(address, lastFailure));
      }
      firstAttempt.complete(false);
    }
    return cameUp;
  }

  private void watch(Connections current) {
    while (!closed) {
      observer.heartbeat();
      sleep(Math.min(timeout.toMillis(), LONGEST_PAUSE_MILLIS));
      if (demoted) {
        demoted = false;
        throw new IllegalStateException("the server is a replica");
      }
      current.check(this);
      sendRetries(current);
    }
    await(current.pingCommands()); // Lets the commands that nobody waits for reach Redis.
  }

  private void sendRetries(Connections current) {
    var attempts = new CompletableFuture<?>[retries.size()];
    for (int i = 0; i < attempts.length; i++) {
      attempts[i] = attempt(current, retries.remove());
    }
    await(CompletableFuture.allOf(attempts));
  }

  private void sleep(long millis) {
    try {
      if (!closed && wakeUps.tryAcquire(millis, MILLISECONDS)) {
        wakeUps.drainPermits();
      }
    } catch (InterruptedException ignored) {
      // Only closing ends this thread.
    }
  }
}
