package io.cistern.internal.block;

import static java.util.stream.Collectors.joining;

import io.cistern.Lease;
import io.cistern.PoolFullException;
import io.cistern.block.Score;
import io.cistern.internal.engine.Keyspace;
import io.cistern.internal.engine.entry.Deadlines;
import io.cistern.internal.engine.entry.Payload;
import io.cistern.internal.engine.entry.Probe;
import io.cistern.internal.engine.entry.StoredKey;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.Iterator;
import java.util.Map;
import java.util.Set;
import java.util.WeakHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Stores blocks as the entries of a keyspace of the pool.
 *
 * <pre>
 * key           value
 * local score   contents, type, dirty    held against eviction
 * global score  contents, type, 0        leased while it has references
 * score, type   nothing                  says that the store has those contents in a further type
 * </pre>
 *
 * <p>Both kinds of block are the same size, so a global one fits where its local one was.
 */
final class PooledBlocks {
  private static final int TRAILER = 2;
  private static final int MOST_LISTED = 20;

  /** A local block as it is stored. */
  @SuppressWarnings("ArrayRecordComponent") // never compared
  record LocalBlock(byte[] contents, int type, boolean dirty) {}

  /** The open references, listed when the cache is full. Weak, so a leaked lease is detected. */
  final Set<BlockReference> references =
      Collections.synchronizedSet(Collections.newSetFromMap(new WeakHashMap<>()));

  private final Keyspace keyspace;

  PooledBlocks(Keyspace keyspace) {
    this.keyspace = keyspace;
  }

  boolean has(Score score) {
    return keyspace.contains(keyspace.probe(score.toBytes()));
  }

  @Nullable LocalBlock local(Score score) {
    Probe probe = keyspace.probe(score.toBytes());
    byte[] value = keyspace.peek(probe);
    if (value == null) {
      return null;
    }
    int size = probe.valueLength() - TRAILER;
    return new LocalBlock(
        Arrays.copyOf(value, size), Byte.toUnsignedInt(value[size]), value[size + 1] != 0);
  }

  void putLocal(Score score, LocalBlock block) {
    try {
      keyspace.put(
          keyspace.probe(score.toBytes()),
          payload(block.contents(), block.type(), block.dirty()).held());
    } catch (PoolFullException e) {
      throw withBlocksInUse(e);
    }
  }

  void remove(Score score) {
    keyspace.remove(keyspace.probe(score.toBytes()));
  }

  /** Leases a global block, if the store is known to have it in this type. */
  @Nullable Lease retain(Score score, int type) {
    Lease lease = keyspace.retain(keyspace.probe(score.toBytes()));
    if (lease != null && typeOf(lease) != type && keyspace.get(alias(score, type)) == null) {
      lease.close();
      return null;
    }
    return lease;
  }

  void countMiss(Score score) {
    keyspace.countMiss(keyspace.probe(score.toBytes()).hash());
  }

  /** Leases a global block, and adds it if it is absent. The caller holds the score's lock. */
  Lease admit(Score score, int type, byte[] contents) {
    Lease lease = keyspace.retainUncounted(keyspace.probe(score.toBytes()));
    try {
      if (lease == null) {
        return keyspace.putAndRetain(
            keyspace.probe(score.toBytes()), payload(contents, type, false));
      } else if (typeOf(lease) != type) {
        keyspace.put(alias(score, type), payload(new byte[0]));
      }
    } catch (PoolFullException e) {
      // Without the alias, this type only costs another fetch.
      if (lease == null) {
        throw withBlocksInUse(e);
      }
    }
    return lease;
  }

  static int sizeOf(Lease lease) {
    return (int) lease.size() - TRAILER;
  }

  private static int typeOf(Lease lease) {
    return Byte.toUnsignedInt(lease.getByte(sizeOf(lease)));
  }

  void checkOpen() {
    if (keyspace.isClosed()) {
      throw new IllegalStateException("Block cache " + this + " is closed.");
    }
  }

  void close() {
    keyspace.close();
    // Their leases would keep the space of a cache that is gone.
    Arrays.stream(references.toArray(new BlockReference[0])).forEach(BlockReference::close);
  }

  private PoolFullException withBlocksInUse(PoolFullException full) {
    Map<Score, Integer> counts = new HashMap<>();
    for (BlockReference reference : references.toArray(new BlockReference[0])) {
      counts.merge(reference.shared.score, 1, Integer::sum);
    }
    for (Iterator<StoredKey> keys = keyspace.keys(); keys.hasNext(); ) {
      byte[] key = keys.next().bytes();
      boolean isAlias = key.length % 2 == 1;
      if (!isAlias && Score.of(key).isLocal()) {
        counts.putIfAbsent(Score.of(key), 0);
      }
    }
    if (counts.isEmpty()) {
      return full;
    }
    String listed =
        counts.entrySet().stream()
            .sorted(Map.Entry.<Score, Integer>comparingByValue().reversed())
            .limit(MOST_LISTED)
            .map(block -> "\n  " + block.getKey() + " references: " + block.getValue())
            .collect(joining());
    return new PoolFullException(
        "%s It holds %d blocks that are local or in use. Close them, and write or discard the local ones:%s%s"
            .formatted(
                full.getMessage(),
                counts.size(),
                listed,
                counts.size() > MOST_LISTED ? "\n  and more" : ""));
  }

  private Probe alias(Score score, int type) {
    byte[] bytes = score.toBytes();
    byte[] key = Arrays.copyOf(bytes, bytes.length + 1);
    key[bytes.length] = (byte) type;
    return keyspace.probe(key);
  }

  private static Payload payload(byte[] contents, int type, boolean dirty) {
    byte[] value = Arrays.copyOf(contents, contents.length + TRAILER);
    value[contents.length] = (byte) type;
    value[contents.length + 1] = (byte) (dirty ? 1 : 0);
    return payload(value);
  }

  private static Payload payload(byte[] value) {
    return new Payload(value, value.length, true, Deadlines.NEVER, Deadlines.NEVER);
  }

  /** Returns the cache's name, fit for a message. */
  @Override
  public String toString() {
    return keyspace.toString();
  }
}
