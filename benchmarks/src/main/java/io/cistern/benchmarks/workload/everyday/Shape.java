package io.cistern.benchmarks.workload.everyday;

import java.io.Serializable;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.ToIntBiFunction;

/**
 * The types of a workload's keys and values.
 *
 * @param keyOf makes a new key object, and equal ones for the same id
 * @param valueOf makes a value that carries the given bytes
 * @param weigher gives the bytes of data in a key and its value
 */
record Shape<K, V>(
    Class<K> keyType,
    Class<V> valueType,
    IntFunction<K> keyOf,
    Function<byte[], V> valueOf,
    ToIntBiFunction<K, V> weigher) {

  static final Shape<String, byte[]> STRINGS =
      new Shape<>(
          String.class,
          byte[].class,
          id -> "customer:" + id + ":profile",
          bytes -> bytes,
          (key, value) -> key.length() + value.length);

  static final Shape<DocumentKey, Document> RECORDS =
      new Shape<>(
          DocumentKey.class,
          Document.class,
          id -> new DocumentKey("customer", id % 100, id),
          bytes -> new Document(bytes.length, "application/json", bytes),
          (key, value) -> key.bytes() + value.bytes());

  /** A composite key. */
  public record DocumentKey(String kind, int tenant, long id) implements Serializable {
    int bytes() {
      return kind.length() + Integer.BYTES + Long.BYTES;
    }
  }

  /** A value with a few fields beside its bytes. */
  @SuppressWarnings("ArrayRecordComponent") // Values are never compared.
  public record Document(long version, String type, byte[] body) implements Serializable {
    int bytes() {
      return Long.BYTES + type.length() + body.length;
    }
  }
}
