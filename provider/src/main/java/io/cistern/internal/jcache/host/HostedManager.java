package io.cistern.internal.jcache.host;

import io.cistern.jcache.CisternCacheManager;

/** A manager as its {@link Host} sees it. */
public interface HostedManager extends CisternCacheManager {
  /**
   * Writes out what has been written behind, as closing would, but leaves everything open. Call it
   * before each step of a shutdown that may stop a writer from working. Later calls, and closing,
   * wait only for the changes that have been made since.
   */
  void drainForShutdown();

  /** Goes back to writing behind, for a host that was stopped and has started again. */
  void cancelShutdown();
}
