package io.cistern.spring.internal;

import io.cistern.Stats;
import io.cistern.internal.jcache.host.HostedCache;
import io.cistern.internal.report.CacheFigures;
import java.util.Optional;

/**
 * A cache, and the name of the bean that uses it, by which meters and the endpoint tell caches of
 * one name apart.
 */
public record LabeledCache(String managerLabel, HostedCache<?, ?> cache) {
  /** The label of Spring's caches. Hibernate's regions have that of their persistence unit. */
  static final String APPLICATION = "cacheManager";

  public String name() {
    return cache.getName();
  }

  public boolean isRegion() {
    return !managerLabel.equals(APPLICATION);
  }

  public CacheFigures figures() {
    return cache.listing().figures();
  }

  /** Returns nothing once the cache has closed. */
  public Optional<Stats> stats() {
    try {
      return Optional.of(cache.stats());
    } catch (IllegalStateException closed) {
      return Optional.empty();
    }
  }
}
