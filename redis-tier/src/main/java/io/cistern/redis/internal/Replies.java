package io.cistern.redis.internal;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.cistern.internal.jcache.store.RemoteStoreException;
import io.lettuce.core.RedisCommandExecutionException;
import java.time.Duration;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/**
 * Waits for the replies to commands, counts them, and turns their failures into exceptions.
 *
 * <p>A connection answers in order, so a command that has timed out holds up all that follow. Until
 * it is answered the link is <i>stalled</i>, and commands fail without waiting.
 */
public final class Replies {
  private static final long RECENT_NANOS = TimeUnit.SECONDS.toNanos(15);

  private record Refusal(String reason, long nanos) {}

  private final RedisAddress address;
  private final Duration timeout;
  private final Runnable onLoss;
  private final LongAdder ended = new LongAdder();
  private final LongAdder nanos = new LongAdder();
  private final LongAdder failures = new LongAdder();
  private volatile @Nullable CompletableFuture<?> overdue;
  private volatile long stalledAt;
  private volatile @Nullable Refusal lastRefusal;

  /** What the server said if it has become a replica. Its name may lead to the master by now. */
  private volatile @Nullable Throwable demotion;

  /** What the server said to {@code CLUSTER NODES}, if it refused. */
  private volatile @Nullable Throwable clusterRefusal;

  Replies(RedisAddress address, Duration timeout, Runnable onLoss) {
    this.address = address;
    this.timeout = timeout;
    this.onLoss = onLoss;
  }

  /** Starts afresh, for new connections. */
  void reset(@Nullable Throwable clusterRefusal) {
    this.clusterRefusal = clusterRefusal;
    overdue = null;
    demotion = null;
    lastRefusal = null;
  }

  /** Counts a command that has been sent since this reading of {@link System#nanoTime}. */
  void count(CompletableFuture<?> reply, long sentAt) {
    var unused =
        reply.whenComplete(
            (answer, failure) -> {
              nanos.add(System.nanoTime() - sentAt);
              ended.increment();
            });
  }

  long ended() {
    return ended.sum();
  }

  long nanos() {
    return nanos.sum();
  }

  long failures() {
    return failures.sum();
  }

  /** Counts a command that was not sent, or whose reply its caller will not get. */
  RemoteStoreException failure(String message, boolean outage) {
    failures.increment();
    return new RemoteStoreException(message, outage);
  }

  /** Returns the reason for which the server has lately refused a command, if it has. */
  @Nullable String recentRefusal() {
    Refusal last = lastRefusal;
    return last != null && System.nanoTime() - last.nanos() < RECENT_NANOS ? last.reason() : null;
  }

  boolean isStalled() {
    CompletableFuture<?> reply = overdue;
    return reply != null && !reply.isDone();
  }

  void checkNotStalled() {
    if (isStalled()) {
      throw late();
    }
  }

  /** Throws if a stall has lasted this long, as on a connection that no ping goes over. */
  void checkNotStalledFor(Duration limit) {
    if (isStalled() && System.nanoTime() - stalledAt > limit.toNanos()) {
      throw new IllegalStateException(
          "a command has had no answer for " + limit.toMillis() + " ms");
    }
  }

  /** Throws the server's own words if it has become a replica. */
  void checkNotDemoted() {
    if (demotion != null) {
      throw new IllegalStateException(demotion);
    }
  }

  /** Waits for a reply. An interrupt is kept for later, as it is by a local cache. */
  public <T> T await(CompletableFuture<T> reply) {
    if (!reply.isDone()) {
      checkNotStalled();
    }
    try {
      return getUninterruptibly(reply, timeout);
    } catch (TimeoutException e) {
      throw stall(reply);
    } catch (ExecutionException | CancellationException e) {
      throw e.getCause() instanceof RemoteStoreException own ? own : explain(e);
    }
  }

  /** Returns the reply as one that fails at the timeout, though no thread waits for it. */
  public <T> CompletableFuture<T> withTimeout(CompletableFuture<T> reply) {
    return reply
        .copy()
        .orTimeout(timeout.toNanos(), NANOSECONDS)
        .exceptionallyCompose(
            failure ->
                CompletableFuture.failedFuture(
                    failure instanceof TimeoutException ? stall(reply) : failure));
  }

  static <T> T getUninterruptibly(CompletableFuture<T> reply, Duration timeout)
      throws ExecutionException, TimeoutException {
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
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  private RemoteStoreException stall(CompletableFuture<?> reply) {
    if (!isStalled()) {
      stalledAt = System.nanoTime();
      overdue = reply;
    }
    return late();
  }

  private RemoteStoreException late() {
    return failure(
        "%s did not answer within %d ms. Check its load, or raise cistern.redis.timeout."
            .formatted(address, timeout.toMillis()),
        true);
  }

  private RemoteStoreException explain(Exception e) {
    String reason = address.explain(e);
    if (!(e.getCause() instanceof RedisCommandExecutionException refusal)) {
      onLoss.run();
      return failure("%s was lost: %s.".formatted(address, reason), true);
    }
    Throwable noCluster = clusterRefusal;
    if (reason.startsWith("'MOVED") && noCluster != null) {
      return failure(
          "%s is in a cluster, but refused CLUSTER NODES: %s. Grant the user +cluster|nodes."
              .formatted(address, address.explain(noCluster)),
          false);
    } else if (reason.contains("READONLY") || reason.contains("MASTERDOWN")) {
      demotion = refusal;
    }
    lastRefusal = new Refusal(reason, System.nanoTime());
    String cure =
        reason.contains("unknown command")
            ? " If that is a sentinel, write redis-sentinel://host:port#master."
            : "";
    return failure(
        "%s refused a command: %s.%s".formatted(address, reason, cure), !isDenial(reason));
  }

  /** Returns whether the reason is the user's ACL, in the words for a command or for a script. */
  static boolean isDenial(String reason) {
    return reason.contains("NOPERM")
        || reason.contains("The user executing the script")
        || reason.contains("ACL failure");
  }
}
