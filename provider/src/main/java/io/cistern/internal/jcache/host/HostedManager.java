package io.cistern.internal.jcache.host;

import io.cistern.jcache.CisternCacheManager;

/** A manager as its {@link Host} sees it. */
public interface HostedManager extends CisternCacheManager {
  /**
   * Writes out what has been written behind, as closing would, but leaves everything open. Each
   * later change waits until its writer has taken or rejected it, because a writer may stop working
   * at any moment of a shutdown. Closing the manager then does not wait for retries a second time.
   */
  void beginShutdown();

  /** Goes back to writing behind, for a host that was stopped and has started again. */
  void cancelShutdown();
}
