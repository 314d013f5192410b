package io.cistern.internal.engine.persist;

import java.util.OptionalInt;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * How a cache is known from run to run.
 *
 * @param owner tells apart the caches of one name that belong to different managers
 * @param signature changes whenever the bytes of its entries would mean something else
 * @param expires whether every entry gets a deadline. Those from before it did are dropped.
 * @param keys null if no key has a hash of its owner's, or if those hashes are to stay as they are
 * @param ownerIsClosing whether a cache that is still open is about to be closed
 */
public record CacheIdentity(
    String owner,
    String name,
    long signature,
    boolean expires,
    @Nullable KeyHashes keys,
    BooleanSupplier ownerIsClosing) {
  /** Creates the identity of a cache that has no manager. */
  public CacheIdentity(String owner, String name, long signature, boolean expires) {
    this(owner, name, signature, expires, null, () -> false);
  }

  /** Works out anew the hashes that a cache gave its keys in another process. */
  public interface KeyHashes {
    /** Returns a stored key's hash, or nothing if its entry is to be dropped. May run user code. */
    OptionalInt of(byte[] key);
  }
}
