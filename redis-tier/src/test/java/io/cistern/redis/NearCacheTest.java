package io.cistern.redis;

import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.Pool;
import io.cistern.internal.engine.Engine;
import io.cistern.internal.engine.Quota;
import io.cistern.internal.engine.entry.Deadlines;
import io.cistern.internal.engine.entry.Payload;
import io.cistern.internal.engine.entry.Probe;
import java.util.ArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Each order in which a read and the news of a change can arrive. */
class NearCacheTest {
  private static final byte[] KEY = {1};

  private final Pool pool = Pool.builder().size(1 << 20).open();
  private final NearCache copies = new NearCache(((Engine) pool).newKeyspace("c", Quota.DEFAULT));
  private final Probe probe = copies.probeOf(KEY);

  @BeforeEach
  void track() {
    copies.resume(() -> true);
  }

  @AfterEach
  void closePool() {
    pool.close();
  }

  private void fill(long generation, int size) {
    copies.fill(
        probe,
        generation,
        new Payload(new byte[size], size, true, Deadlines.NEVER, Deadlines.NEVER));
  }

  private boolean isServed() {
    return copies.isTrusted(probe.hash()) && copies.keyspace.contains(probe);
  }

  @Test
  void aCopyIsServedUntilItIsInvalidated() {
    fill(copies.generation(probe.hash()), 1);
    assertThat(isServed()).isTrue();

    copies.invalidate(KEY);
    assertThat(isServed()).isFalse();
  }

  @Test
  void aReplyThatWasOvertakenIsNotKept() {
    long generation = copies.generation(probe.hash());
    copies.invalidate(KEY);
    fill(generation, 1);

    assertThat(copies.keyspace.contains(probe)).isFalse();
  }

  @Test
  void aReplyThatIsOvertakenWhileItIsStoredIsNeitherServedNorKept() {
    var trusted = new ArrayList<Boolean>();
    var armed = new AtomicBoolean();
    var neighbour =
        pool.newCache("neighbour")
            .onEvict(
                (cache, key) -> {
                  if (armed.get()) {
                    copies.invalidate(KEY);
                    trusted.add(copies.isTrusted(probe.hash()));
                  }
                })
            .create();
    for (int i = 0; i < 200; i++) {
      neighbour.put(new byte[] {(byte) i}, new byte[10_000]);
    }
    armed.set(true);

    fill(copies.generation(probe.hash()), 200_000);

    assertThat(trusted).isNotEmpty().containsOnly(false);
    assertThat(copies.keyspace.contains(probe)).isFalse();
    assertThat(copies.isTrusted(probe.hash())).isTrue();
  }

  @Test
  void nothingFromBeforeAPauseIsServedDuringOrAfterIt() {
    long generation = copies.generation(probe.hash());
    fill(generation, 1);

    copies.pause();
    copies.resume(() -> false);
    assertThat(copies.isTrusted(probe.hash())).isFalse();

    copies.resume(() -> true);
    fill(generation, 1);
    assertThat(isServed()).isFalse();
    fill(copies.generation(probe.hash()), 1);
    assertThat(isServed()).isTrue();
  }

  @Test
  void aValueTooLargeForThePoolLeavesNoOlderCopy() {
    fill(copies.generation(probe.hash()), 1);
    fill(copies.generation(probe.hash()), 2 << 20);

    assertThat(isServed()).isFalse();
  }
}
