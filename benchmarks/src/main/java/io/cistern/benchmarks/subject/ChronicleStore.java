package io.cistern.benchmarks.subject;

import net.openhft.chronicle.map.ChronicleMap;
import org.jspecify.annotations.Nullable;

/** Chronicle Map in memory, told the number of entries and their size. It does not evict. */
final class ChronicleStore<K> implements Store<K, byte[]> {
  private static final int STRING_KEY_BYTES = 24;

  /** Values that change size fragment a segment, and one that overflows is slower to search. */
  private static final int HEADROOM = 2;

  private final ChronicleMap<K, byte[]> map;

  ChronicleStore(Spec<K, ?> spec) {
    var builder = ChronicleMap.of(spec.keyType(), byte[].class).putReturnsNull(true);
    if (spec.keyType() == String.class) {
      builder.averageKeySize(STRING_KEY_BYTES);
    }
    if (spec.weigher() == null) {
      builder.entries(spec.keys()).constantValueSizeBySample(new byte[spec.valueBytes()]);
    } else {
      builder.entries(HEADROOM * spec.keys()).averageValueSize(spec.valueBytes());
    }
    map = builder.create();
  }

  @Override
  public byte @Nullable [] get(K key) {
    return map.get(key);
  }

  @Override
  public void put(K key, byte[] value) {
    map.put(key, value);
  }

  @Override
  public long entries() {
    return map.longSize();
  }

  @Override
  public long footprint(long budget) {
    return map.offHeapMemoryUsed();
  }

  @Override
  public void close() {
    map.close();
  }
}
