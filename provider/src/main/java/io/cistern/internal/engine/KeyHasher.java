package io.cistern.internal.engine;

import com.dynatrace.hash4j.hashing.Hasher64;
import com.dynatrace.hash4j.hashing.Hashing;

/**
 * A pool's hash of its keys. The secret seed keeps keys that were chosen to collide from doing so.
 */
final class KeyHasher {
  private static final long SPREAD = 0x9E37_79B9_7F4A_7C15L;

  private final Hasher64 hasher;
  private final long mask;
  private final long factor;

  KeyHasher(long seed) {
    hasher = Hashing.komihash5_0(seed);
    mask = hasher.hashIntToLong(0);
    factor = hasher.hashIntToLong(1) | 1;
  }

  int hash(byte[] key, int length) {
    return PackedKey.holds(length)
        ? hashPacked(PackedKey.of(key, length))
        : (int) hasher.hashBytesToLong(key, 0, length);
  }

  /** Two multiplications, the second by a secret, keep the hit path short. */
  int hashPacked(long key) {
    long mixed = (key ^ mask) * SPREAD;
    return (int) (((mixed ^ (mixed >>> Integer.SIZE)) * factor) >>> Integer.SIZE);
  }
}
