package io.cistern.internal.jcache.store.pool;

import io.cistern.internal.codec.Output;
import io.cistern.internal.engine.Region;
import io.cistern.internal.engine.entry.Probe;
import io.cistern.internal.support.Keys;
import java.lang.ref.WeakReference;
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

  public final Output key;
  final Probe probe;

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

  /** Aims the probe at the key that has been encoded. */
  public Probe aim(Region region, Object original, boolean canonical) {
    byte[] bytes = key.array();
    int length = key.size();
    return canonical
        ? region.aim(probe, bytes, length)
        : probe.aim(bytes, length, Keys.hash(original));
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
