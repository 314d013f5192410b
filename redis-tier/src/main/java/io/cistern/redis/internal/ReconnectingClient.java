package io.cistern.redis.internal;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.cistern.internal.jcache.store.RemoteLink;
import io.lettuce.core.cluster.api.async.RedisClusterAsyncCommands;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * One manager's client for Redis, which is either up or down as a whole.
 *
 * <p>It is up while its {@link Connections} answer a heartbeat in time. When any of them fails, all
 * are closed, every command fails at once, and the client's thread opens new ones.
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

  public static final System.Logger LOGGER = System.getLogger("io.cistern.redis");

  private static final long HEARTBEAT_MILLIS = 1000;

  public final Replies replies;
  private final RedisAddress address;
  private final Duration timeout;
  private final String prefix;
  private final boolean bypasses;
  private final Observer observer;
  private final Thread thread = new Thread(this::run, "cistern-redis");
  private final AtomicBoolean started = new AtomicBoolean();
  private final CompletableFuture<Boolean> firstAttempt = new CompletableFuture<>();
  private final Semaphore wakeUps = new Semaphore(0);
  private final Queue<Command<?>> retries = new ConcurrentLinkedQueue<>();
  private final AtomicLong disconnects = new AtomicLong();
  private volatile @Nullable Connections connections;
  private volatile String lastFailure = "'not connected yet'";
  private volatile @Nullable String complaint;
  private volatile long upSince;
  private volatile boolean wasEverDown;
  private volatile boolean closed;
  private boolean toldOfNoTracking;

  public ReconnectingClient(
      RedisAddress address, Duration timeout, String prefix, boolean bypasses, Observer observer) {
    this.address = address;
    this.timeout = timeout;
    this.prefix = prefix;
    this.bypasses = bypasses;
    this.observer = observer;
    replies = new Replies(address, timeout, wakeUps::release);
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

  /** Returns whether the client is up, and hears of every change. */
  public boolean isTracking() {
    Connections current = connections;
    return current != null && !current.isBroken() && current.trackingRefusal() == null;
  }

  /** Returns the wall-clock time at which the client last came up. */
  public long upSince() {
    return upSince;
  }

  public boolean wasEverDown() {
    return wasEverDown;
  }

  public RemoteLink.Status status(long invalidations, long pendingDeletes) {
    boolean up = isUp();
    boolean stalled = up && replies.isStalled();
    String whileUp = complaint == null ? replies.recentRefusal() : complaint;
    String quoted = stalled ? "'a command has timed out'" : up ? whileUp : whyDown();
    return new RemoteLink.Status(
        address.toString(),
        up && !stalled,
        quoted == null ? null : quoted.substring(1, quoted.length() - 1),
        isTracking(),
        bypasses,
        replies.ended(),
        replies.nanos(),
        replies.failures(),
        invalidations,
        disconnects.get(),
        pendingDeletes);
  }

  private String whyDown() {
    return connections == null ? lastFailure : "'the connection was lost'";
  }

  /** Returns the connections, or throws if the client is down or stalled. */
  public Connections connections() {
    Connections current = connections;
    if (current == null || current.isBroken()) {
      throw replies.failure(
          "%s cannot be reached: %s. Check the server and cistern.redis.uri; Cistern keeps trying."
              .formatted(address, whyDown()),
          true);
    }
    replies.checkNotStalled();
    return current;
  }

  /** Sends a command at most once. Throws, having sent nothing, if the client is down. */
  public <T> CompletableFuture<T> send(Command<T> command) {
    return sendTo(connections().commands(), command);
  }

  /** Like {@link #send}, for one of the {@linkplain Connections#masters masters}. */
  public <T> CompletableFuture<T> sendTo(
      RedisClusterAsyncCommands<byte[], byte[]> redis, Command<T> command) {
    long sentAt = System.nanoTime();
    CompletableFuture<T> reply = sendOn(redis, command);
    replies.count(reply, sentAt);
    return reply;
  }

  static <T> CompletableFuture<T> sendOn(
      RedisClusterAsyncCommands<byte[], byte[]> redis, Command<T> command) {
    try {
      return command.on(redis).toCompletableFuture();
    } catch (RuntimeException e) {
      return CompletableFuture.failedFuture(e);
    }
  }

  /** Sends a command whose reply nobody needs, unless the client is down. */
  public void sendIfUp(Command<?> command) {
    Connections current = connections;
    if (current != null) {
      var unused = sendTo(current.commands(), command);
    }
  }

  /** Retries an idempotent command in the background until Redis answers it. */
  public void sendUntilAnswered(Command<?> command) {
    Connections current = connections;
    if (current == null) {
      retries.add(command);
      return;
    }
    var unused =
        sendTo(current.commands(), command)
            .exceptionally(
                failure -> {
                  if (!Replies.isDenial(address.explain(failure))) { // No retry would help.
                    retries.add(command);
                  }
                  return null;
                });
  }

  public void close() {
    closed = true;
    wakeUps.release();
    try {
      // The thread may be in the middle of connecting, and will then clean up by itself.
      thread.join(HEARTBEAT_MILLIS + timeout.toMillis());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private void run() {
    try (var connector = new Connector(timeout)) {
      var finder =
          new MasterFinder(
              connector,
              address,
              () -> new Connections(connector, address, prefix, observer, wakeUps::release));
      var pauses = new ReconnectPauses();
      while (!closed) {
        pause(connectAndWatch(finder).map(pauses::afterLoss).orElseGet(pauses::afterFailure));
      }
    } catch (RuntimeException | Error e) {
      lastFailure = address.explain(e);
      LOGGER.log(Level.ERROR, "The client for " + address + " failed for good: " + lastFailure);
    } finally {
      firstAttempt.complete(false);
    }
  }

  /** Runs until the client is down again, and returns how long it was up, if it came up. */
  private Optional<Duration> connectAndWatch(MasterFinder finder) {
    Connections current;
    try {
      current = finder.connect();
    } catch (RuntimeException | OutOfMemoryError e) {
      noteDown(e, /* wasUp= */ false);
      return Optional.empty();
    }
    long start = System.nanoTime();
    try (current) {
      try {
        comeUp(current);
        watch(current, finder);
      } catch (RuntimeException | OutOfMemoryError e) {
        disconnects.incrementAndGet();
        noteDown(e, /* wasUp= */ true);
      } finally {
        connections = null;
        observer.trackingLost();
      }
    }
    return Optional.of(Duration.ofNanos(System.nanoTime() - start));
  }

  private void comeUp(Connections current) {
    Throwable refusal = current.trackingRefusal();
    if (refusal != null && !toldOfNoTracking) {
      toldOfNoTracking = true;
      LOGGER.log(
          Level.WARNING,
          ("%s refused CLIENT TRACKING: %s. Shared caches work, but keep no local copies, so every hit"
                  + " is a round trip. If the server has the command, grant the user +client|tracking.")
              .formatted(address, address.explain(refusal)));
    }
    replies.reset(current.clusterRefusal());
    upSince = System.currentTimeMillis();
    connections = current;
    if (!firstAttempt.complete(true)) {
      LOGGER.log(Level.INFO, address + " is back.");
    }
  }

  private void noteDown(Throwable failure, boolean wasUp) {
    String before = lastFailure;
    lastFailure = address.explain(failure);
    wasEverDown = true;
    if (!closed && (wasUp || !lastFailure.equals(before))) {
      String writes =
          bypasses
              ? "puts and removals bypass it"
              : "refuse writes, unless cistern.redis.when-down=bypass";
      LOGGER.log(
          Level.WARNING,
          "%s cannot be reached: %s. Until it is back, shared caches miss and %s."
              .formatted(address, lastFailure, writes));
    }
    firstAttempt.complete(false);
  }

  private void watch(Connections current, MasterFinder finder) {
    while (!closed) {
      for (int left = retries.size(); left > 0; left--) {
        sendUntilAnswered(retries.remove());
      }
      observer.heartbeat();
      finder.checkMaster();
      sleep(Math.min(timeout.toMillis(), HEARTBEAT_MILLIS));
      replies.checkNotDemoted();
      replies.checkNotStalledFor(Connector.timeoutFor(timeout));
      noteComplaint(current.check(timeout).map(address::explain).orElse(null));
    }
    current.flush(timeout);
  }

  private void noteComplaint(@Nullable String latest) {
    if (latest != null && !latest.equals(complaint)) {
      LOGGER.log(
          Level.WARNING,
          "%s answers pings with %s. Shared caches go on, but it may refuse some commands."
              .formatted(address, latest));
    }
    complaint = latest;
  }

  /** Waits for the whole time, unless the client is closed. */
  private void pause(long millis) {
    long end = System.nanoTime() + MILLISECONDS.toNanos(millis);
    for (long left = millis;
        left > 0 && !closed;
        left = NANOSECONDS.toMillis(end - System.nanoTime())) {
      sleep(left);
    }
  }

  /** Waits until the time is up, or until something needs looking at. */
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
