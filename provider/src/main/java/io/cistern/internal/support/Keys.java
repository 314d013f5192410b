package io.cistern.internal.support;

import com.dynatrace.hash4j.hashing.Hasher64;
import com.dynatrace.hash4j.hashing.Hashing;
import java.util.Arrays;
import java.util.SplittableRandom;

/** What makes two keys the same key. Both methods may run the user's code. */
public final class Keys {
  private static final Hasher64 HASHER = Hashing.komihash5_0(new SplittableRandom().nextLong());

  private Keys() {}

  /** Keys match by {@code equals}, and byte arrays by content. */
  public static boolean equal(Object one, Object other) {
    return (one instanceof byte[] a && other instanceof byte[] b)
        ? Arrays.equals(a, b)
        : one.equals(other);
  }

  /** Returns a well-spread hash. The types whose own hash is easy to collide get a seeded one. */
  public static int hash(Object key) {
    if (key instanceof String text) {
      return HASHER.hashCharsToInt(text);
    } else if (key instanceof byte[] bytes) {
      return HASHER.hashBytesToInt(bytes);
    }
    long bits = key instanceof Long number ? number : key.hashCode();
    return (int) HASHER.hashLongLongToLong(bits, 0);
  }
}
