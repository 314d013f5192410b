package io.cistern.redis;

import io.cistern.PoolFullException;
import io.cistern.Stats;
import io.cistern.internal.codec.Codec;
import io.cistern.internal.codec.CodecException;
import io.cistern.internal.codec.Output;
import io.cistern.internal.codec.Scalars;
import io.cistern.internal.engine.Engine;
import io.cistern.internal.engine.entry.Probe;
import io.cistern.internal.engine.hot.HotCopy;
import io.cistern.internal.engine.state.OfferedEntry.Cause;
import io.cistern.internal.hibernate.RegionRules;
import io.cistern.internal.jcache.store.EvictionCandidate;
import io.cistern.internal.jcache.store.RemoteLink;
import io.cistern.internal.jcache.store.RemoteSlot;
import io.cistern.internal.jcache.store.RemoteStore;
import io.cistern.internal.jcache.store.RemoteStoreException;
import io.cistern.internal.jcache.store.SharedTier.Spec;
import io.cistern.internal.jcache.store.Slot;
import io.cistern.internal.jcache.store.pool.HotValues;
import io.cistern.internal.jcache.store.pool.Scratch;
import io.cistern.internal.support.Warnings;
import io.cistern.redis.internal.EntryFormat;
import io.cistern.redis.internal.EntryFormat.EncodedValue;
import io.cistern.redis.internal.ReconnectingClient;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import java.util.stream.Stream;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;

/**
 * Holds a cache's entries in Redis, and copies of those that were read in the pool.
 *
 * <p>Redis is the source of truth. A plain read uses the {@link NearCache}, and on a miss reads
 * from Redis and fills it. A change always reads from Redis, and then writes only if the entry
 * still has the version that it read; see {@link KeyCommands}. It does not fill the near cache,
 * since Redis sends the invalidation to the author of a write too. A cache with a writer cannot
 * repeat a change that loses this comparison, so it first locks the key in {@link
 * DistributedLocks}.
 */
final class RedisStore<K, V> implements RemoteStore<K, V> {
  /** A deadline is extended only if that gains the entry at least an eighth of its lifetime. */
  private static final int LEAST_GAIN = 8;

  final Spec<K, V> spec;
  final ReconnectingClient client;
  final DistributedLocks locks;
  final String prefix;

  final NearCache nearCache;
  final HotValues<K, V> hot;
  final RegionRules rules;

  final RedisTier tier;
  private final Engine engine;
  private final Codec keys;
  private final Codec values;

  private final Class<?> keyType;
  private final Class<?> valueType;
  private final LongAdder undecodable = new LongAdder();
  private final Warnings drops;
  private final Warnings failures;

  RedisStore(RedisTier tier, Spec<K, V> spec, Engine engine) {
    this.tier = tier;
    this.spec = spec;
    this.engine = engine;
    client = tier.client;
    locks = tier.locks;
    prefix = tier.namespace.prefixOf(spec.name());

    keyType = Scalars.boxed(spec.keyType());
    valueType = Scalars.boxed(spec.valueType());
    keys = tier.codecs.keys(keyType, spec.keySerializer());
    values = tier.codecs.values(spec.valueSerializer());
    rules = RegionRules.of(spec.name());
    drops = new Warnings(spec.name());
    failures = new Warnings(spec.name());
    nearCache = new NearCache(engine.newKeyspace(spec.name(), spec.quota()));
    hot = new HotValues<>(nearCache.keyspace, keys, spec.hotRules());
  }

  @Override
  public @Nullable V get(K key, Getter<K, V> getter, long started) {
    if (rules.holdsTimestamps()) {
      return getThroughSlot(key, getter, started);
    }
    return get(key, getter, started, /* mayAskRedis= */ true);
  }

  @Override
  public @Nullable V getLocalCopy(K key, Getter<K, V> getter, long started) {
    return rules.holdsTimestamps() ? null : get(key, getter, started, /* mayAskRedis= */ false);
  }

  private @Nullable V get(K key, Getter<K, V> getter, long started, boolean mayAskRedis) {
    HotCopy copy = findHot(key);
    V value = copy != null && keepsDeadline(copy.deadline(), getter) ? hot.use(copy, 0) : null;
    return value == null
        ? getFromPool(key, getter, started, mayAskRedis)
        : getter.hit(value, started);
  }

  /** Returns the key's hot copy, if its entry in the near cache may be served. */
  @Nullable HotCopy findHot(K key) {
    HotCopy copy = hot.find(key);
    return copy != null && nearCache.isTrusted(copy.hash()) ? copy : null;
  }

  private @Nullable V getFromPool(K key, Getter<K, V> getter, long started, boolean mayAskRedis) {
    Scratch scratch = Scratch.borrow();
    try {
      CacheException keyError = scratch.encodeKey(spec.name(), nearCache.keyspace, keys, key);
      Probe probe = scratch.probe;
      byte[] copy =
          keyError == null && nearCache.isTrusted(probe.hash())
              ? nearCache.keyspace.get(probe)
              : null;
      if (copy != null && keepsDeadline(probe.deadline(), getter)) {
        try {
          V value = decodeValue(copy, probe.valueLength(), probe.isRaw());
          return getter.hit(hot.offer(key, probe, copy, value), started);
        } catch (CodecException e) {
          // The general route meets the same failure, and drops the entry.
        }
      }
      if (!mayAskRedis) {
        return null;
      }
      var slot = new RedisSlot<>(this, key, scratch.probe, keyError);
      return getter.resume(slot, slot.continueRead(copy, probe), started);
    } finally {
      scratch.giveBack();
    }
  }

  private boolean keepsDeadline(long deadline, Getter<K, V> getter) {
    return getter.idleMillis() == 0 || !isWorthMoving(deadline, getter.idleMillis());
  }

  /** Moving a deadline drops every node's copy, so a small gain is not worth it. */
  boolean isWorthMoving(long deadline, long lifetime) {
    long gain = lifetime - (deadline - now());
    return gain < 0 || gain >= lifetime / LEAST_GAIN;
  }

  @Override
  public Slot<K, V> slot(K key) {
    return detachedSlot(key);
  }

  @Override
  public RemoteSlot<K, V> detachedSlot(K key) {
    Scratch scratch = Scratch.borrow();
    try {
      CacheException keyError = scratch.encodeKey(spec.name(), nearCache.keyspace, keys, key);
      return rules.holdsTimestamps()
          ? new TimestampSlot<>(this, key, scratch.probe, keyError)
          : new RedisSlot<>(this, key, scratch.probe, keyError);
    } finally {
      scratch.giveBack();
    }
  }

  @Override
  public Iterator<Slot<K, V>> slots() {
    return new KeyScan(client, prefix).distinctPages().flatMap(this::slotsOf).iterator();
  }

  private Stream<Slot<K, V>> slotsOf(List<byte[]> names) {
    List<Slot<K, V>> slots = new ArrayList<>();
    // The page's values are fetched when the first one is read, since removeAll reads none.
    var fetched = new AtomicBoolean();
    Runnable fetchPage =
        () -> {
          if (!fetched.getAndSet(true)) {
            readAhead(slots, Slot.Read.PEEK);
          }
        };
    for (byte[] name : names) {
      byte[] key = Arrays.copyOfRange(name, prefix.length(), name.length);
      try {
        slots.add(new RedisSlot<>(this, decodeKey(key), key, null, fetchPage));
      } catch (CodecException e) {
        // This node cannot decode the key, yet removeAll must not leave it to the nodes that can.
        client.replies.await(client.send(redis -> redis.unlink(name)));
        countUndecodable(e);
      }
    }
    return slots.stream();
  }

  @Override
  public void readAhead(List<Slot<K, V>> slots, Slot.Read how) {
    List<RedisSlot<K, V>> asking =
        slots.stream().map(slot -> (RedisSlot<K, V>) slot).filter(RedisSlot::needsRedis).toList();
    List<KeyCommands> batch = asking.stream().map(slot -> slot.commands).toList();
    if (spec.exclusive() && asking.stream().anyMatch(RedisSlot::isChanging)) {
      KeyCommands.lock(locks, batch);
    }
    batch.forEach(commands -> commands.sendRead(how != Slot.Read.PRESENCE));
  }

  @Override
  public long now() {
    return engine.now();
  }

  @Override
  public boolean evicts() {
    return true;
  }

  /** Reports nothing: Redis does not say why a key is gone, and evicting a copy is no event. */
  @Override
  public void observe(Cause cause, @Nullable Consumer<EvictionCandidate<K, V>> observer) {}

  @Override
  public void clear() {
    try {
      new KeyScan(client, prefix).deleteAll();
    } catch (RemoteStoreException e) {
      if (!bypassClear(e)) {
        throw e;
      }
    } finally {
      nearCache.invalidateAll();
    }
  }

  @Override
  public boolean bypassClear(RemoteStoreException failure) {
    if (!mayBypass(failure, /* forRead= */ false)) {
      return false;
    }
    tier.pendingDeletes.addAll(prefix);
    nearCache.invalidateAll();
    return true;
  }

  /** A timestamp never bypasses, or other nodes would serve results that predate the change. */
  boolean mayBypass(RemoteStoreException failure, boolean forRead) {
    boolean may = (tier.bypasses || forRead) && failure.isOutage() && !rules.holdsTimestamps();
    if (may) {
      noteFailure(failure);
    }
    return may;
  }

  @Override
  public RemoteLink link() {
    return tier;
  }

  @Override
  public Runnable setSizes(long minSize, long maxSize) {
    return nearCache.keyspace.setSizes(minSize, maxSize);
  }

  @Override
  public Stats stats() {
    return nearCache.keyspace.stats();
  }

  @Override
  public long undecodable() {
    return undecodable.sum();
  }

  @Override
  public void close() {
    tier.forget(this);
    nearCache.keyspace.close();
  }

  EncodedValue encode(V value) {
    EncodedValue staged;
    if (value instanceof byte[] bytes && values.passesBytesThrough()) {
      staged = new EncodedValue(value, true, bytes, bytes.length);
    } else {
      var out = new Output(128);
      try {
        values.encode(value, out);
      } catch (CodecException e) {
        throw Scratch.cannotStore(spec.name(), "value", e.getMessage(), e);
      }
      staged = new EncodedValue(value, false, out.array(), out.size());
    }
    if (staged.length() > EntryFormat.MAX_PAYLOAD) {
      String why = "It has %d bytes, and the most is %d. Split it over several keys.";
      throw Scratch.cannotStore(
          spec.name(), "value", why.formatted(staged.length(), EntryFormat.MAX_PAYLOAD), null);
    }
    return staged;
  }

  /**
   * Returns why an entry that cannot be shared is dropped, or throws if its put must fail.
   * Hibernate's callers never chose to put it, and would lose a read or fail after a commit. Only a
   * soft lock on a key that may have a row is too important to drop.
   */
  PoolFullException refusalFor(V value, CacheException failure, boolean keyIsUsable) {
    CodecException cause = failure.getCause() instanceof CodecException codec ? codec : null;
    boolean dropped =
        (cause != null && cause.isLocalOnly())
            || (!(keyIsUsable && rules.isSoftLock(value)) && rules.isCaller());
    if (!dropped) {
      throw failure;
    }
    return new PoolFullException(String.valueOf((cause == null ? failure : cause).getMessage()));
  }

  @SuppressWarnings("unchecked") // Checked, as far as erasure allows.
  K decodeKey(byte[] bytes) {
    return (K) checked(keys.decode(bytes, 0, bytes.length), keyType);
  }

  @SuppressWarnings("unchecked") // Likewise.
  V decodeValue(byte[] bytes, int length, boolean raw) {
    if (raw && !values.passesBytesThrough()) {
      throw new CodecException("The stored bytes were written by another serializer.", null);
    }
    return (V) checked(raw ? bytes : values.decode(bytes, 0, length), valueType);
  }

  /** Another release of the application may have declared other types. */
  private static Object checked(Object decoded, Class<?> declared) {
    if (!declared.isInstance(decoded)) {
      throw new CodecException(
          "The stored bytes hold a %s, not a %s."
              .formatted(decoded.getClass().getTypeName(), declared.getTypeName()),
          null);
    }
    return decoded;
  }

  void countUndecodable(@Nullable CodecException cause) {
    undecodable.increment();
    drops.warn("dropped an entry that could not be decoded.", cause);
  }

  /** Warns only while the client is up. The client logs an outage itself, once for all caches. */
  @Override
  public void noteFailure(RemoteStoreException failure) {
    if (client.isUp()) {
      failures.warn("had a command fail. " + failure.getMessage(), null);
    }
  }
}
