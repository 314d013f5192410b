package io.cistern.internal.jcache.writebehind;

import io.cistern.internal.support.Names;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/**
 * A key whose latest change has not reached the writer. The fields that are neither final nor
 * volatile are guarded by the lock of the {@link WriteBehind}.
 */
final class PendingKey<K, V> {
  final int hash;
  final K key;
  volatile PendingChange<V> latest;

  /** Set for good once the writer has caught up. A later change makes a new instance. */
  volatile boolean done;

  /** The change that is in the writer's hands, if any. */
  @Nullable PendingChange<V> sent;

  /** Whether the key has been part of any call to the writer. */
  boolean offered;

  /** The serial number and the time of the oldest change that is still unwritten. */
  long serial;

  long since;

  /** The same for the first change after the one that is in the writer's hands. */
  long nextSerial;

  long nextSince;

  /** The latest serial number when the key was last sent. */
  long sentSerial;

  /** The same for the last time that it was sent and rejected, or zero if that no longer counts. */
  long rejectedSerial;

  /** The pause before the next retry, which is zero until the key has been rejected. */
  long backoff;

  long retryAt;

  /** What the writer threw when it last rejected the key, quoted for a log. */
  @Nullable String rejection;

  PendingKey(int hash, K key, PendingChange<V> latest) {
    this.hash = hash;
    this.key = key;
    this.latest = latest;
  }

  /** Returns the key in quotes. This runs the key's {@code toString}, so hold no lock. */
  @Override
  public String toString() {
    return quote(key instanceof byte[] bytes ? HexFormat.of().formatHex(bytes) : key);
  }

  /** Quotes the text of a key or an exception of the user's. Never throws. */
  static String quote(Object object) {
    try {
      return Names.quote(String.valueOf(object.toString()));
    } catch (RuntimeException e) {
      return "a " + object.getClass().getName();
    }
  }
}
