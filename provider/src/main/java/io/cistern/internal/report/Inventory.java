package io.cistern.internal.report;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.cistern.Stats;
import io.cistern.internal.support.Names;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** The open caches of a pool, and what its managers know of its settings. */
public final class Inventory {
  /** What the managers of a pool know. A pool that was opened in code has none of this. */
  public interface Origin {
    String name();

    /** Returns the settings that are not a cache's, given their values in force by name. */
    List<EffectiveSetting> settings(Map<String, String> inForce);

    /** Returns the settings for caches that no cache has matched. */
    List<EffectiveSetting> unmatched();
  }

  /** One cache's place in the inventory. */
  public final class Listing {
    private final ReportedCache cache;

    @GuardedBy("this")
    private final RecentCounts counts = new RecentCounts(2);

    private Listing(ReportedCache cache) {
      this.cache = cache;
    }

    public ReportedCache cache() {
      return cache;
    }

    public CacheFigures figures() {
      onLook.run();
      Stats stats = cache.stats();
      OptionalDouble ratio;
      synchronized (this) {
        ratio = RecentCounts.hitRatioOf(counts.recent(readsOf(stats)));
      }
      long evictedAfter = cache.evictedAfterMillis(stats);
      return new CacheFigures(
          stats,
          ratio.isPresent() ? ratio.getAsDouble() : null,
          evictedAfter < 0 ? null : evictedAfter,
          cache.activity());
    }

    private void endPeriod() {
      double[] reads = readsOf(cache.stats());
      synchronized (this) {
        counts.endPeriod(reads);
      }
    }

    public void remove() {
      listings.remove(this);
    }
  }

  private final Set<Listing> listings = ConcurrentHashMap.newKeySet();
  private final Runnable onLook;
  private volatile @Nullable Origin origin;

  /** Creates an inventory that runs {@code onLook} before it gives any figures. */
  public Inventory(Runnable onLook) {
    this.onLook = onLook;
  }

  private static double[] readsOf(Stats stats) {
    return new double[] {(double) stats.hits(), (double) stats.misses()};
  }

  /** Returns a listing that is not in the inventory until it is {@linkplain #add added}. */
  public Listing listingOf(ReportedCache cache) {
    return new Listing(cache);
  }

  public void add(Listing listing) {
    listings.add(listing);
  }

  public List<Listing> listings() {
    return List.copyOf(listings);
  }

  /**
   * Changes a setting of every cache of this name that takes it, and throws {@link
   * IllegalArgumentException} if there is none or any refuses.
   */
  public void change(String name, String setting, String value) {
    List<Listing> named = listings.stream().filter(each -> each.cache.name().equals(name)).toList();
    if (named.isEmpty()) {
      throw new IllegalArgumentException(
          "The pool has no open cache %s. Give a name exactly as the attribute Caches has it; Spring creates a cache only when it is first used."
              .formatted(Names.quote(name)));
    }
    var refusals = new TreeSet<String>();
    int changed = 0;
    for (Listing each : named) {
      try {
        each.cache.change(setting, value);
        changed++;
      } catch (IllegalArgumentException e) {
        refusals.add(String.valueOf(e.getMessage()));
      }
    }
    if (!refusals.isEmpty()) {
      throw new IllegalArgumentException(
          (changed == 0
                  ? ""
                  : "Only %d of the %d caches of that name changed. "
                      .formatted(changed, named.size()))
              + String.join(" ", refusals));
    }
  }

  public @Nullable Origin origin() {
    return origin;
  }

  public void setOrigin(Origin origin) {
    this.origin = origin;
  }

  /** Ends one of the {@link RecentPeriods} for every cache. */
  public void endPeriod() {
    listings.forEach(Listing::endPeriod);
  }
}
