package io.cistern.internal.jcache.store;

import javax.cache.CacheException;

/**
 * A store in another process did not answer, or refused. A change fails with it; a load goes on
 * without the store.
 */
public final class RemoteStoreException extends CacheException {
  private static final long serialVersionUID = 1L;

  private final boolean outage;

  public RemoteStoreException(String message) {
    this(message, true);
  }

  public RemoteStoreException(String message, boolean outage) {
    super(message);
    this.outage = outage;
  }

  /** Returns false if the store works as it should, as when it denies a user some command. */
  public boolean isOutage() {
    return outage;
  }
}
