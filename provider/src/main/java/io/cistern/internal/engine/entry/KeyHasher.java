package io.cistern.internal.engine.entry;

import com.dynatrace.hash4j.hashing.ByteAccess;
import com.dynatrace.hash4j.hashing.Hasher64;
import com.dynatrace.hash4j.hashing.Hashing;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** A pool's hash of its keys. Its seed is secret, so nobody can choose keys that collide. */
public final class KeyHasher {
  private static final ByteAccess<ByteBuffer> CHUNKS =
      ByteAccess.forByteBuffer(ByteOrder.LITTLE_ENDIAN);

  private final Hasher64 hasher;

  public KeyHasher(long seed) {
    hasher = Hashing.komihash5_0(seed);
  }

  public int hash(byte[] key, int length) {
    return hash(key, 0, length);
  }

  int hash(byte[] bytes, int offset, int length) {
    return (int) hasher.hashBytesToLong(bytes, offset, length);
  }

  /** Returns the same hash for a key that lies in the pool. */
  int hash(ByteBuffer chunk, int offset, int length) {
    return (int) hasher.hashBytesToLong(chunk, offset, length, CHUNKS);
  }

  /** Points a probe at a key that is hashed by its bytes, so that the hash need not be stored. */
  public Probe aim(Probe probe, byte[] key, int length) {
    return probe.aim(key, length, hash(key, length)).withHashOfBytes();
  }
}
