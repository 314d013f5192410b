package io.cistern.internal.engine;

import static io.cistern.internal.engine.Bytes.fill;
import static io.cistern.internal.engine.Bytes.key;
import static io.cistern.internal.engine.Bytes.value;
import static io.cistern.internal.engine.Pools.MIB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatIndexOutOfBoundsException;

import io.cistern.ByteCache;
import io.cistern.Lease;
import io.cistern.PoolFullException;
import io.cistern.internal.engine.entry.Deadlines;
import io.cistern.internal.engine.entry.Payload;
import io.cistern.internal.engine.entry.Probe;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.WritableByteChannel;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LeaseTest {
  @RegisterExtension final Pools pools = new Pools();
  private final Engine pool = pools.open(4 * MIB);
  private final ByteCache cache = pool.newCache("cache").ttl(Duration.ofMinutes(1)).create();

  @ParameterizedTest
  @ValueSource(strings = {"whole", "chained", "refused"})
  void everyWayOfReadingGivesTheValue(String layout) throws IOException {
    byte[] value = value(-1, layout.equals("whole") ? 1000 : 1_200_000);
    ByteCache loading =
        pool.newCache("loading")
            .maxSize(layout.equals("refused") ? 1000 : 4 * MIB)
            .onMiss((self, key) -> self.put(key, value))
            .create();
    fill(cache, 0, 15_000, 200);
    for (int key = 0; key < 15_000; key += 2) {
      cache.remove(key(key));
    }
    try (Lease lease = loading.retain(key(-1))) {
      ByteBuffer expected = ByteBuffer.wrap(value);
      assertThat(lease.size()).isEqualTo(value.length);
      for (int at = 0; at < value.length - 8; at += 1 + at / 100) {
        assertThat(lease.getByte(at)).isEqualTo(expected.get(at));
        assertThat(lease.getShort(at)).isEqualTo(expected.getShort(at));
        assertThat(lease.getInt(at)).isEqualTo(expected.getInt(at));
        assertThat(lease.getLong(at)).isEqualTo(expected.getLong(at));
        assertThat(Float.compare(lease.getFloat(at), expected.getFloat(at))).isZero();
        assertThat(Double.compare(lease.getDouble(at), expected.getDouble(at))).isZero();
      }
      byte[] tail = new byte[700];
      lease.read(value.length - 600, tail, 100, 600);
      assertThat(ByteBuffer.wrap(tail, 100, 600)).isEqualTo(expected.position(value.length - 600));
      assertThat(lease.read(value.length - 5, ByteBuffer.allocate(9))).isEqualTo(5);
      assertThat(lease.read(value.length, ByteBuffer.allocate(9))).isZero();
      try (InputStream in = lease.inputStream()) {
        assertThat(in.read()).isEqualTo(value[0] & 0xFF);
        assertThat(in.skip(9)).isEqualTo(9);
        assertThat(in.readAllBytes()).isEqualTo(Arrays.copyOfRange(value, 10, value.length));
        assertThat(in.read()).isEqualTo(-1);
      }
      Trickle channel = new Trickle();
      lease.writeTo(channel);
      assertThat(channel.written.toByteArray()).isEqualTo(value);
      assertThatIndexOutOfBoundsException().isThrownBy(() -> lease.getInt(value.length - 3));
      assertThatIndexOutOfBoundsException().isThrownBy(() -> lease.getByte(-1));
    }
  }

  @Test
  void aLeasedEntryIsNotEvictedUntilItsLastLeaseCloses() {
    Lease first = cache.putAndRetain(key(-1), value(-1, 1000), 0);
    try (Lease second = first.duplicate()) {
      first.close();
      first.close();
      fill(cache, 0, 10_000, 1000);
      assertThat(cache.evict(key(-1))).isFalse();
      assertThat(cache.get(key(-1))).isEqualTo(value(-1, 1000));
      assertThat(second.size()).isEqualTo(1000);
    }
    assertThat(cache.evict(key(-1))).isTrue();
  }

  @ParameterizedTest
  @ValueSource(strings = {"remove", "replace", "expire", "clear", "close"})
  void aLeaseOutlivesItsEntry(String end) throws IOException {
    cache.put(key(1), value(1, 100_000));
    try (Lease lease = cache.retain(key(1))) {
      switch (end) {
        case "remove" -> cache.remove(key(1));
        case "replace" -> {
          cache.put(key(1), value(2, 100_000));
          assertThat(cache.get(key(1))).isEqualTo(value(2, 100_000));
          cache.remove(key(1));
        }
        case "expire" -> {
          pools.advance(Duration.ofMinutes(1));
          pool.expire();
        }
        case "clear" -> cache.clear();
        default -> cache.close();
      }
      try (ByteCache flood = pool.newCache("flood").create()) {
        fill(flood, 0, 10_000, 1000);
      }
      assertThat(pool.stats().entries()).isZero();
      assertThat(pool.stats().poolBytes()).isGreaterThan(100_000);
      assertThat(lease.inputStream().readAllBytes()).isEqualTo(value(1, 100_000));
    }
    assertThat(pool.stats().poolBytes()).isZero();
  }

  @Test
  void aLeaseTakenInOnEvictKeepsTheBytesButNotTheEntry() throws IOException {
    List<Lease> leases = new ArrayList<>();
    ByteCache observed = pool.newCache("o").onEvict((c, k) -> leases.add(c.retain(k))).create();
    observed.put(key(1), value(1, 10));
    assertThat(observed.evictOne()).isTrue();
    try (Lease lease = leases.get(0)) {
      assertThat(observed.get(key(1))).isNull();
      assertThat(lease.inputStream().readAllBytes()).isEqualTo(value(1, 10));
    }
  }

  @Test
  void retainIsARead() {
    assertThat(cache.retain(key(1))).isNull();
    cache.put(key(1), value(1, 1));
    cache.retain(key(1)).close();
    assertThat(cache.stats().hitRatio()).isEqualTo(0.5);
  }

  @Test
  void aLeaseThrowsOnceItOrThePoolIsClosed() {
    Lease closed = cache.putAndRetain(key(1), value(1, 10), 0);
    Lease open = closed.duplicate();
    InputStream stream = closed.inputStream();
    closed.close();
    assertThatIllegalStateException().isThrownBy(stream::read).withMessage("The lease is closed");
    assertThatIllegalStateException().isThrownBy(closed::duplicate);

    pool.close();
    assertThatIllegalStateException()
        .isThrownBy(() -> open.getByte(0))
        .withMessage("The pool is closed");
    open.close();
  }

  @Test
  void whenLeasesFillThePoolAPutSaysWhoHoldsThem() {
    ByteCache other = pool.newCache("other").create();
    try (Lease a = cache.putAndRetain(key(1), new byte[1_000_000], 0);
        Lease b = a.duplicate()) {
      pools.advance(Duration.ofSeconds(7));
      fill(other, 10, 20, 1000);
      try (Lease c = other.putAndRetain(key(1), new byte[2_000_000], 0)) {
        assertThatExceptionOfType(PoolFullException.class)
            .isThrownBy(() -> cache.put(key(2), new byte[(int) (b.size() + c.size())]))
            .withMessageContaining(
                "cache 'other' has 1 leases on 2000000 bytes, the oldest 0 ms old; "
                    + "cache 'cache' has 2 leases on 1000000 bytes, the oldest 7000 ms old");
      }
    }
    assertThat(pool.stats().evictions()).isZero();
  }

  @Test
  void aLeaseDroppedUnclosedIsReportedAndReleased() {
    try (Logs logs = new Logs()) {
      assertThat(cache.putAndRetain(key(1), value(1, 123), 0).size()).isEqualTo(123);
      cache.remove(key(1));
      Threads.finish(
          Threads.start(
              () -> {
                while (logs.messages().isEmpty()) {
                  System.gc();
                  pool.maintain();
                }
                return null;
              }));
      assertThat(logs.messages())
          .singleElement()
          .asString()
          .contains("123 bytes", "'cache'", "unclosed");
      assertThat(pool.stats().poolBytes()).isZero();
    }
  }

  @Test
  void aHeldEntryIsEvictableOnlyOnceReleased() {
    Keyspace keyspace = pool.newKeyspace("region", Quota.DEFAULT);
    Probe probe = new Probe(0).aim(key(1), Long.BYTES, 1);
    Payload payload = new Payload(value(1, 10), 10, true, Deadlines.NEVER, Deadlines.NEVER);
    keyspace.put(probe, payload);
    keyspace.put(probe, payload.held());
    assertThat(keyspace.evictOne() || keyspace.evict(probe)).isFalse();
    PoolValidator.validate(pool);

    keyspace.endHold(probe);
    assertThat(keyspace.evictOne()).isTrue();
  }

  @Test
  void aTimedHoldEndsAMinuteAfterTheLastWriteAndTheEntryNeverExpires() {
    Keyspace keyspace = pool.newKeyspace("region", Quota.DEFAULT);
    Probe probe = keyspace.probe(key(1));
    keyspace.put(probe, heldForAMinute());
    pools.advance(Duration.ofSeconds(30));
    keyspace.put(probe, heldForAMinute());
    pools.advance(Duration.ofSeconds(59));
    pool.expire();
    assertThat(keyspace.evictOne()).isFalse();

    pools.advance(Duration.ofSeconds(1));
    pool.expire();
    assertThat(keyspace.get(probe, 5)).isNotNull();
    assertThat(keyspace.setDeadline(probe, pool.now() + 5)).isFalse();
    pools.advance(Duration.ofDays(1000));
    pool.expire();
    PoolValidator.validate(pool);

    assertThat(keyspace.contains(probe)).isTrue();
    assertThat(keyspace.evictOne()).isTrue();
  }

  @Test
  void aPutIntoACacheFullOfEndedHoldsEvictsThemAtOnce() {
    Keyspace keyspace = pool.newKeyspace("region", new Quota(0, 640, true));
    for (int i = 0; i < 10; i++) {
      keyspace.put(keyspace.probe(key(i)), heldForAMinute());
    }
    assertThatExceptionOfType(PoolFullException.class)
        .isThrownBy(() -> keyspace.put(keyspace.probe(key(10)), heldForAMinute()));

    pools.advance(Duration.ofMinutes(1));
    keyspace.put(keyspace.probe(key(10)), heldForAMinute());

    assertThat(keyspace.stats().evictions()).isOne();
  }

  /** Returns a value that takes 64 bytes of the pool with its key. */
  private Payload heldForAMinute() {
    long hold = Deadlines.heldUntil(pool.now() + 60_000);
    return new Payload(value(1, 8), 8, true, hold, hold).held();
  }

  /** Takes little at a time, and only what is off the heap and cannot be written to. */
  private static final class Trickle implements WritableByteChannel {
    final ByteArrayOutputStream written = new ByteArrayOutputStream();

    @Override
    public int write(ByteBuffer source) {
      assertThat(source.isDirect() && source.isReadOnly()).isTrue();
      byte[] bytes = new byte[Math.min(999, source.remaining())];
      source.get(bytes);
      written.writeBytes(bytes);
      return bytes.length;
    }

    @Override
    public boolean isOpen() {
      return true;
    }

    @Override
    public void close() {}
  }

  @Test
  void aLeaseTakenByOnMissKeepsItsEntryFromEviction() {
    List<Lease> leases = new ArrayList<>();
    ByteCache loading =
        pool.newCache("loading")
            .onMiss((self, key) -> leases.add(self.putAndRetain(key, value(1, 100), 0)))
            .create();

    assertThat(loading.get(key(1))).isEqualTo(value(1, 100));

    assertThat(loading.evict(key(1))).isFalse();
    leases.forEach(Lease::close);
    assertThat(loading.evict(key(1))).isTrue();
  }
}
