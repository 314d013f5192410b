package io.cistern.internal.jcache.store.pool;

import io.cistern.internal.codec.Codec;
import io.cistern.internal.codec.CodecException;
import io.cistern.internal.codec.Output;
import io.cistern.internal.engine.Keyspace;
import io.cistern.internal.engine.entry.Probe;
import io.cistern.internal.support.Keys;
import io.cistern.internal.support.Names;
import java.lang.ref.WeakReference;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;

/**
 * The buffers of one operation on entries in the pool.
 *
 * <p>Each thread has one set to reuse, so that a hit allocates only its result; a nested operation
 * makes its own. The thread holds it weakly, and so keeps neither memory nor a class loader alive.
 */
public final class Scratch {
  private static final int REUSED_KEY_BYTES = 256;
  private static final int REUSED_VALUE_BYTES = 1024;
  static final int OWN_BYTES = 32;
  private static final byte[] NO_BYTES = {};
  private static final ThreadLocal<WeakReference<Scratch>> REUSED = new ThreadLocal<>();

  final Output key;
  public final Probe probe;

  private final int valueCapacity;
  private @Nullable Output value;
  private boolean busy;

  private Scratch(int keyCapacity, int valueCapacity) {
    key = new Output(keyCapacity);
    probe = new Probe(valueCapacity);
    this.valueCapacity = Math.max(valueCapacity, OWN_BYTES);
  }

  /** Returns small buffers that need not be given back. */
  static Scratch own() {
    return new Scratch(OWN_BYTES, 0);
  }

  public static Scratch borrow() {
    WeakReference<Scratch> reference = REUSED.get();
    Scratch scratch = reference == null ? null : reference.get();
    if (scratch == null || scratch.busy) {
      scratch = scratch == null ? renew() : own();
    }
    scratch.busy = true;
    return scratch;
  }

  private static Scratch renew() {
    Scratch scratch = new Scratch(REUSED_KEY_BYTES, REUSED_VALUE_BYTES);
    REUSED.set(new WeakReference<>(scratch));
    return scratch;
  }

  /**
   * Encodes a key and aims the probe at it. A key whose encoding is canonical is hashed by its
   * bytes, and any other by its {@code hashCode}.
   *
   * @return null, or what a put must throw if the key has no encoding
   */
  public @Nullable CacheException encodeKey(
      String cache, Keyspace keyspace, Codec keys, Object original) {
    CacheException keyError = null;
    try {
      keys.encode(original, key);
      if (key.size() > Keyspace.MAX_KEY_LENGTH) {
        String why = "It has %d bytes, and the most is %d. Use a digest of it as the key.";
        keyError =
            cannotStore(cache, "key", why.formatted(key.size(), Keyspace.MAX_KEY_LENGTH), null);
      }
    } catch (CodecException e) {
      keyError = cannotStore(cache, "key", e.getMessage(), e);
    }
    if (keyError == null && keys.isCanonical(original)) {
      keyspace.aim(probe, key.array(), key.size());
    } else {
      probe.aim(key.array(), key.size(), Keys.hash(original));
    }
    return keyError;
  }

  /** Returns the exception for a key or a value that has no encoding. */
  public static CacheException cannotStore(
      String cache, String what, @Nullable String why, @Nullable Throwable cause) {
    return new CacheException(
        "Cache " + Names.quote(cache) + " cannot store this " + what + ". " + why, cause);
  }

  /** Returns the buffer for an encoded value. */
  Output value() {
    if (value == null) {
      value = new Output(valueCapacity);
    }
    return value;
  }

  /** Lets go of whatever has grown large. */
  public void giveBack() {
    if (probe.keyLength() > REUSED_KEY_BYTES) {
      probe.aim(NO_BYTES, 0, 0);
    }
    key.reset();
    if (value != null) {
      value.reset();
    }
    busy = false;
  }
}
