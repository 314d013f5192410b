package io.cistern.internal.jcache.store.pool;

import static java.util.Objects.requireNonNull;

import io.cistern.Lease;
import io.cistern.PoolFullException;
import io.cistern.internal.codec.CodecException;
import io.cistern.internal.codec.Output;
import io.cistern.internal.engine.Keyspace;
import io.cistern.internal.engine.entry.Deadlines;
import io.cistern.internal.engine.entry.Outcome;
import io.cistern.internal.engine.entry.Payload;
import io.cistern.internal.engine.entry.Probe;
import io.cistern.internal.engine.entry.StoredKey;
import io.cistern.internal.engine.hot.HotCopy;
import io.cistern.internal.jcache.store.KeyCollisions;
import io.cistern.internal.jcache.store.PinnedValue;
import io.cistern.internal.jcache.store.Slot;
import io.cistern.internal.jcache.store.WriteStamps;
import io.cistern.internal.support.Keys;
import java.util.List;
import java.util.function.IntPredicate;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;

/**
 * A key's place in the pool, with the buffers that one operation needs.
 *
 * <p>The keyspace knows a key by its hash and exact bytes. A key whose encoding is canonical hashes
 * those bytes, and that is all. Any other hashes by {@code hashCode}; when its bytes are not found,
 * the stored keys with that hash are decoded and compared, under no lock, and the slot goes on with
 * the bytes of the one that is equal. Only the key lock keeps that answer true, so such a key is
 * never stored without it.
 */
final class PoolSlot<K, V> implements Slot<K, V> {
  private final PoolStore<K, V> store;
  private final Scratch scratch;
  private final Probe probe;

  // The key.
  private final K key;
  private final @Nullable CacheException keyError;
  private boolean canonical;

  // The last read.
  private byte @Nullable [] fetched;
  private @Nullable CodecException undecodable;
  private boolean forGet;

  // What the last read found instead of bytes, if the key is hot.
  private @Nullable HotCopy hotCopy;
  private @Nullable V hotValue;

  // The value to store.
  private boolean fallbackAllowed;
  private @Nullable V staged;
  private @Nullable PoolFullException refusal;

  /**
   * Creates the slot of the key that the scratch has just {@linkplain Scratch#encodeKey encoded}.
   */
  PoolSlot(PoolStore<K, V> store, K key, Scratch scratch, @Nullable CacheException keyError) {
    this.store = store;
    this.key = key;
    this.scratch = scratch;
    this.keyError = keyError;
    probe = scratch.probe;
    canonical = !probe.isHashGiven();
  }

  static <K, V> PoolSlot<K, V> open(PoolStore<K, V> store, K key, Scratch scratch) {
    try {
      return new PoolSlot<>(
          store, key, scratch, scratch.encodeKey(store.name, store.keyspace, store.keys, key));
    } catch (Throwable e) {
      scratch.giveBack();
      throw e;
    }
  }

  /** Returns the slot of an entry as it is stored, whatever its decoded key would encode to. */
  static <K, V> PoolSlot<K, V> stored(PoolStore<K, V> store, K key, StoredKey bytes) {
    var slot = new PoolSlot<>(store, key, Scratch.own(), null);
    slot.canonical = store.keys.isCanonical(key);
    slot.aimAt(bytes);
    return slot;
  }

  private void aimAt(StoredKey bytes) {

    probe.aim(bytes.bytes(), bytes.bytes().length, bytes.hash());
  }

  @Override
  public K key() {
    return key;
  }

  @Override
  public int hash() {
    return probe.hash();
  }

  @Override
  public boolean isUsable() {
    return keyError == null;
  }

  /** Staging then refuses to copy a value in part, since it is better kept by reference. */
  @Override
  public void allowFallback() {
    fallbackAllowed = true;
  }

  @Override
  public Found read(Read how) {
    forGet = false;
    hotCopy = null;
    hotValue = null;
    return retryWithEqualKey(keyError == null ? readBytes(how) : Found.NOTHING, how);
  }

  @Override
  public Found readForGet() {
    HotCopy copy = store.hot.find(key);
    hotValue = copy == null ? null : store.hot.use(copy, 0);
    if (copy != null && hotValue != null) {
      hotCopy = copy;
      aimAt(new StoredKey(copy.hash(), copy.keyBytes()));
      return Found.LIVE;
    }
    Found found = read(Read.USE);
    forGet = true;
    return found;
  }

  /** Takes over what the store's own get found, in place of a {@link #read}. */
  Found continueRead(byte @Nullable [] bytes) {
    fetched = bytes;
    forGet = true;
    return retryWithEqualKey(keyError == null ? classify(bytes != null) : Found.NOTHING, Read.USE);
  }

  private Found retryWithEqualKey(Found byBytes, Read how) {
    Found found = byBytes;
    if (found == Found.NOTHING && !canonical && aimAtEqualKey()) {
      found = readBytes(how);
    }
    if (found != Found.LIVE && how == Read.USE) {
      keyspace().countMiss(hash());
    }
    return found;
  }

  private Found readBytes(Read how) {
    if (how == Read.PRESENCE) {
      return classify(keyspace().contains(probe));
    }
    fetched = how == Read.USE ? keyspace().get(probe) : keyspace().peek(probe);
    return classify(fetched != null);
  }

  private Found classify(boolean there) {
    return probe.isExpired() ? Found.EXPIRED : there ? Found.LIVE : Found.NOTHING;
  }

  private boolean aimAtEqualKey() {
    List<StoredKey> candidates = keyspace().keysWithHash(hash());
    K other = null;
    for (StoredKey candidate : candidates) {
      other = store.keyOrDrop(candidate);
      if (other != null && Keys.equal(key(), other)) {
        aimAt(candidate);
        return true;
      }
    }
    if (other != null && KeyCollisions.isSuspicious(candidates.size())) {
      store.collisions.report(key, other, candidates.size());
    }
    return false;
  }

  @Override
  public @Nullable V value() {
    if (hotValue != null) {
      return hotValue;
    }
    try {
      byte[] bytes = requireNonNull(fetched);
      V value = store.decodeValue(bytes, probe.valueLength(), probe.isRaw());
      return forGet ? store.hot.offer(key, probe, bytes, value) : value;
    } catch (CodecException e) {
      undecodable = e;
      return null;
    }
  }

  @Override
  public long deadline() {
    return PoolStore.fromEngine(hotCopy == null ? probe.deadline() : hotCopy.deadline());
  }

  @Override
  public void touch(long deadline) {
    keyspace().setDeadline(probe, store.toEngine(deadline));
  }

  @Override
  @SuppressWarnings("ReferenceEquality")
  public void stage(V value) {
    if (keyError != null) {
      throw keyError;
    }
    if (value == staged) {
      return;
    }
    staged = null;
    refusal = null;
    if (!isRaw(value)) {
      Output valueBuffer = scratch.value();
      valueBuffer.reset();
      if (fallbackAllowed) {
        valueBuffer.takeWholeValuesOnly();
      }
      try {
        store.values.encode(value, valueBuffer);
      } catch (CodecException e) {
        throw Scratch.cannotStore(store.name, "value", e.getMessage(), e);
      }
    }
    staged = value;
  }

  @Override
  public void store(long deadline, boolean held) {
    Payload payload = payload(deadline == KEEP ? deadline() : deadline, deadline);
    put(held ? payload.held() : payload);
  }

  @Override
  public void storeForThisRun(long deadline) {
    // A restart drops what was put as held and never confirmed.
    store(deadline, /* held= */ keyspace().isKept());
    if (keyspace().isKept()) {
      keyspace().endHold(probe);
    }
  }

  @Override
  public void storeHeldUntil(long time) {
    long hold = Deadlines.heldUntil(time);
    put(enginePayload(hold, hold).held());
  }

  private void put(Payload payload) {
    if (refusal != null) {
      throw refusal; // The keyspace has counted it, and need not evict or wait a second time.
    }
    keyspace().put(probe, payload);
  }

  @Override
  public boolean tryStore(long ifNew, long ifLive, IntPredicate isLocked) {
    try {
      return canonical
          && keyspace().tryPut(probe, payload(ifNew, ifLive), isLocked) != Outcome.DECLINED;
    } catch (PoolFullException e) {
      refusal = e;
      return false;
    }
  }

  private Payload payload(long ifNew, long ifLive) {
    return enginePayload(store.toEngine(ifNew), store.toEngine(ifLive));
  }

  private Payload enginePayload(long ifNew, long ifLive) {
    boolean raw = isRaw(requireNonNull(staged));
    byte[] bytes = raw ? (byte[]) staged : scratch.value().array();
    return new Payload(bytes, stagedLength(), raw, ifNew, ifLive);
  }

  private int stagedLength() {
    if (staged == null) {
      return 0;
    }
    return isRaw(staged) ? ((byte[]) staged).length : scratch.value().size();
  }

  private boolean isRaw(V value) {
    return value instanceof byte[] && store.values.passesBytesThrough();
  }

  /** A hold would end with the entry, while a lease outlasts it. */
  @Override
  public @Nullable PinnedValue<V> pin() {
    Lease lease = keyspace().retainUncounted(probe);
    keyspace().endHold(probe);
    return lease == null ? null : new LeasedValue<>(store, lease, isRaw(requireNonNull(staged)));
  }

  @Override
  public long stamp() {
    return hotCopy == null
        ? WriteStamps.of(requireNonNull(fetched), probe.valueLength())
        : hotCopy.stamp();
  }

  @Override
  public void remove() {
    // One that expired since the read must go too, or listeners would be told of it twice.
    if (!keyspace().remove(probe)) {
      keyspace().removeExpired(probe);
    }
  }

  @Override
  public void removeAbsent() {
    keyspace().noteRemoval(probe);
  }

  @Override
  public boolean expire() {
    return keyspace().removeExpired(probe);
  }

  @Override
  public void discard() {
    if (keyspace().remove(probe)) {
      store.countUndecodable(undecodable);
    }
  }

  @Override
  public K copyOfKey() {
    try {
      return decodeKey();
    } catch (CodecException e) {
      return key(); // The change stands, and its event is better shared than lost.
    }
  }

  K decodeKey() {
    return store.decodeKey(probe.key(), probe.keyLength());
  }

  @Override
  @SuppressWarnings("unchecked")
  public V copyOf(V value) {
    if (isRaw(value)) {
      return (V) ((byte[]) value).clone();
    }
    try {
      var bytes = new Output(Scratch.OWN_BYTES);
      store.values.encode(value, bytes);
      return store.decodeValue(bytes.array(), bytes.size(), false);
    } catch (CodecException e) {
      return value; // The event is better shared than lost.
    }
  }

  @Override
  public long weight() {
    return (long) scratch.key.size() + (fetched == null ? 0 : probe.valueLength()) + stagedLength();
  }

  @Override
  public void close() {
    scratch.giveBack();
  }

  private Keyspace keyspace() {
    return store.keyspace;
  }
}
