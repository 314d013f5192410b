package io.cistern.internal.jcache.store;

import org.jspecify.annotations.Nullable;

/** A manager's link to the store of its shared caches, for whatever reports on it. */
public interface RemoteLink {
  /**
   * The link at one moment. The counts start when it first connects.
   *
   * @param server its address, without a password
   * @param up whether commands are sent, rather than failed at once
   * @param problem why it is down, or what the server complains of while it is up
   * @param keepsCopies whether changes are announced, so that hits can be served from the pool
   * @param bypasses whether puts and removals go on while it is down
   * @param roundTrips the commands that have ended, including those that failed
   * @param invalidations the keys whose change the server has announced
   * @param pendingDeletes the keys and whole caches that are yet to be deleted after a failure
   */
  record Status(
      String server,
      boolean up,
      @Nullable String problem,
      boolean keepsCopies,
      boolean bypasses,
      long roundTrips,
      long roundTripNanos,
      long failures,
      long invalidations,
      long disconnects,
      long pendingDeletes) {}

  Status status();
}
