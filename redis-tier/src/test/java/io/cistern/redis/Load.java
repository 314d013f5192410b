package io.cistern.redis;

import static io.cistern.redis.Waiting.eventually;
import static io.cistern.redis.Waiting.together;
import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.jcache.CisternCache;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import javax.cache.Cache;
import javax.cache.CacheException;

/** Nodes that write and read all the while, and what they must agree on afterwards. */
final class Load implements AutoCloseable {
  private static final int KEYS = 16;

  volatile boolean mayLoseWrites;
  private final List<CisternCache<Integer, Long>> nodes;
  private final AtomicLong writes = new AtomicLong();
  private final AtomicBoolean done = new AtomicBoolean();
  private final CompletableFuture<Void> running;

  Load(Site site, String... settings) {
    nodes = List.of(site.cache(settings), site.cache(settings));
    running = Waiting.inBackground(() -> together(2, this::work));
    site.own(this);
  }

  /** Writes its own half of the keys, and reads both. */
  private void work(int half) {
    Cache<Integer, Long> cache = nodes.get(half);
    for (long i = 0; !done.get(); i++) {
      int key = (int) (i % (KEYS / 2)) * 2 + half;
      try {
        cache.put(key, i);
        writes.incrementAndGet();
      } catch (CacheException e) {
        LockSupport.parkNanos(1_000_000);
        continue;
      } finally {
        cache.get(key ^ 1);
      }
      // Only a failover, which loses the last writes, can bring an earlier value back.
      Long read = cache.get(key);
      assertThat(read == null || read == i || (mayLoseWrites && read < i))
          .as("%s after %s", read, i)
          .isTrue();
    }
  }

  void awaitWrites() {
    long before = writes.get();
    eventually(() -> assertThat(running.isDone() || writes.get() > before + 100).isTrue());
  }

  /** Ends the load, and checks that no node keeps a copy that a new node would not read. */
  void assertNoStaleCopy(Site site, String... settings) {
    close();
    CisternCache<Integer, Long> witness = site.cache(settings);
    nodes.forEach(node -> eventually(() -> node.put(-1, 0L)));
    for (int key = 0; key < KEYS; key++) {
      int each = key;
      nodes.forEach(
          node -> eventually(() -> assertThat(node.get(each)).isEqualTo(witness.get(each))));
      eventually(() -> witness.put(each, -1L));
      nodes.forEach(node -> Site.awaitCopy(node, each, -1L));
      eventually(() -> witness.put(each, -2L));
      nodes.forEach(node -> Site.awaitCopy(node, each, -2L));
    }
  }

  @Override
  public void close() {
    done.set(true);
    running.join();
  }
}
