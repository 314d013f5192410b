package io.cistern.benchmarks.subject;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import org.caffinitas.ohc.CacheSerializer;
import org.caffinitas.ohc.OHCache;
import org.caffinitas.ohc.OHCacheBuilder;
import org.jspecify.annotations.Nullable;

/** OHC's linked implementation, its default, with tables large enough never to rehash. */
final class OhcStore<K> implements Store<K, byte[]> {
  private final OHCache<K, byte[]> cache;

  OhcStore(Spec<K, ?> spec) {
    OHCacheBuilder<K, byte[]> builder = OHCacheBuilder.newBuilder();
    if (spec.expiry() == Expiry.TTL) {
      builder.timeouts(true).defaultTTLmillis(Expiry.AFTER.toMillis());
    }
    long perSegment = spec.mostEntries() / builder.getSegmentCount();
    cache =
        builder
            .keySerializer(keysOf(spec.keyType()))
            .valueSerializer(new Values())
            .capacity(spec.budget())
            .hashTableSize(Math.toIntExact(2 * perSegment + 1))
            .throwOOME(true)
            .build();
  }

  @Override
  public byte @Nullable [] get(K key) {
    return cache.get(key);
  }

  @Override
  public void put(K key, byte[] value) {
    cache.put(key, value);
  }

  @Override
  public long entries() {
    return cache.size();
  }

  @Override
  public void close() {
    try {
      cache.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @SuppressWarnings("unchecked")
  private static <K> CacheSerializer<K> keysOf(Class<K> type) {
    return (CacheSerializer<K>) (type == String.class ? new StringKeys() : new LongKeys());
  }

  /** Takes one byte for each character, which is the cheapest encoding and suits the keys here. */
  private static final class StringKeys implements CacheSerializer<String> {
    @Override
    public void serialize(String key, ByteBuffer into) {
      into.put(key.getBytes(ISO_8859_1));
    }

    @Override
    public String deserialize(ByteBuffer from) {
      return ISO_8859_1.decode(from).toString();
    }

    @Override
    public int serializedSize(String key) {
      return key.length();
    }
  }

  private static final class LongKeys implements CacheSerializer<Long> {
    @Override
    public void serialize(Long key, ByteBuffer into) {
      into.putLong(key);
    }

    @Override
    public Long deserialize(ByteBuffer from) {
      return from.getLong();
    }

    @Override
    public int serializedSize(Long key) {
      return Long.BYTES;
    }
  }

  private static final class Values implements CacheSerializer<byte[]> {
    @Override
    public void serialize(byte[] value, ByteBuffer into) {
      into.put(value);
    }

    @Override
    public byte[] deserialize(ByteBuffer from) {
      byte[] value = new byte[from.remaining()];
      from.get(value);
      return value;
    }

    @Override
    public int serializedSize(byte[] value) {
      return value.length;
    }
  }
}
