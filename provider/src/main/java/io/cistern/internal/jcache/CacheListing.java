package io.cistern.internal.jcache;

import io.cistern.Stats;
import io.cistern.internal.engine.state.StatsSnapshot;
import io.cistern.internal.jcache.management.LoadTimes;
import io.cistern.internal.jcache.store.heap.HeapStore;
import io.cistern.internal.jcache.writebehind.WriteBehind;
import io.cistern.internal.report.CacheFigures;
import io.cistern.internal.report.EffectiveSetting;
import io.cistern.internal.report.ReportedCache;
import java.util.List;

/** A JCache cache as its pool's report shows it. */
record CacheListing(ManagedCache<?, ?> cache, String owner) implements ReportedCache {
  @Override
  public String name() {
    return cache.getName();
  }

  @Override
  public Stats stats() {
    return cache.parts.store().stats();
  }

  @Override
  public long evictedAfterMillis(Stats stats) {
    return StatsSnapshot.evictedAfterMillis(stats);
  }

  @Override
  public CacheFigures.Activity activity() {
    LoadTimes loads = cache.parts.statistics().loads;
    WriteBehind<?, ?> queue = cache.writeBehind;
    return new CacheFigures.Activity(
        loads.loads(),
        loads.failures(),
        loads.nanos(),
        cache.parts.store() instanceof HeapStore ? stats().entries() : cache.fallbackEntries(),
        queue == null ? 0 : queue.backlog(),
        queue == null ? 0 : queue.failedCalls());
  }

  @Override
  public List<EffectiveSetting> settings() {
    return cache.settings();
  }

  @Override
  public void change(String setting, String value) {
    cache.live.change(setting, value);
  }
}
