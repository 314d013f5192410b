package io.cistern.benchmarks.workload.everyday;

import io.cistern.benchmarks.subject.Expiry;
import io.cistern.benchmarks.subject.Spec;
import io.cistern.benchmarks.subject.Store;
import io.cistern.benchmarks.subject.Subject;
import io.cistern.benchmarks.workload.LogNormalValues;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;

/** The everyday workloads. Their sizes are divided by a scale, which is 1 except in a smoke run. */
public enum Scenario {
  HIT("hit", Mix.GETS),
  UPDATE("update", Mix.UPDATES),
  TIGHT("tight", Mix.UPDATES),
  ASIDE("aside", Mix.CACHE_ASIDE),
  INSERT("insert", Mix.INSERTS),
  ASIDE_1("aside, one thread", Mix.CACHE_ASIDE),
  INSERT_1("insert, one thread", Mix.INSERTS),
  ASIDE_CACHES("aside, 50 caches", Mix.CACHE_ASIDE),
  ASIDE_TTL("aside, ttl", Mix.CACHE_ASIDE),
  ASIDE_TTI("aside, tti", Mix.CACHE_ASIDE),
  ASIDE_RECORDS("aside, records", Mix.CACHE_ASIDE);

  private static final int RESIDENT_KEYS = 524_288;
  private static final long RESIDENT_BUDGET = 768L << 20;
  private static final double TIGHT_SHARE = 0.85;
  private static final int EVICTING_KEYS = 4_000_000;
  private static final long EVICTING_BUDGET = 128L << 20;
  private static final int MANY_CACHES = 50;

  /** What is asked for. */
  enum Mix {
    /** Gets of resident keys, by Zipf. */
    GETS,
    /** Three gets to a put, of resident keys, by Zipf. Each put has another size. */
    UPDATES,
    /** A get, and a put after a miss, by Zipf over far more keys than fit. */
    CACHE_ASIDE,
    /** Puts, uniformly, of far more keys than fit. */
    INSERTS;

    boolean isResident() {
      return this == GETS || this == UPDATES;
    }
  }

  private final String title;
  private final Mix mix;

  Scenario(String title, Mix mix) {
    this.title = title;
    this.mix = mix;
  }

  public String title() {
    return title;
  }

  /** Returns its name on the command line and in results. */
  public String id() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  /** Returns whether the subject is measured here: it must have the features that are used. */
  public boolean suits(Subject subject) {
    return switch (subject) {
      case CISTERN, CAFFEINE -> true;
      case OHC -> this != ASIDE_TTI && this != ASIDE_RECORDS;
      case CHRONICLE -> this == HIT || this == UPDATE;
      case CISTERN_COLD, EHCACHE, CAFFEINE_REF, FLOOR -> false;
    };
  }

  /** Returns whether a get may miss. Where it may not, a miss fails the run. */
  public boolean allowsMisses() {
    return this == TIGHT || mix == Mix.CACHE_ASIDE;
  }

  /** Opens the subject, stores the keys that are to be resident, and draws the requests. */
  public Traffic<?, ?> start(Subject subject, int scale) {
    return start(subject::open, scale);
  }

  /** Opens several caches within one budget. */
  public interface Opener {
    <K, V> List<Store<K, V>> open(Spec<K, V> spec, int caches);
  }

  public Traffic<?, ?> start(Opener subject, int scale) {
    return this == ASIDE_RECORDS
        ? start(subject, Shape.RECORDS, scale)
        : start(subject, Shape.STRINGS, scale);
  }

  private <K, V> Traffic<K, V> start(Opener subject, Shape<K, V> shape, int scale) {
    int keys = (mix.isResident() ? RESIDENT_KEYS : EVICTING_KEYS) / scale;
    long budget =
        this == TIGHT
            ? Math.round(payload(shape, keys) / TIGHT_SHARE)
            : (mix.isResident() ? RESIDENT_BUDGET : EVICTING_BUDGET) / scale;
    Spec<K, V> spec =
        new Spec<>(shape.keyType(), shape.valueType(), budget, LogNormalValues.MEAN_BYTES, keys)
            .weighedBy(shape.weigher())
            .expiring(expiry());
    return new Traffic<>(
        this, shape, keys, subject.open(spec, this == ASIDE_CACHES ? MANY_CACHES : 1));
  }

  Mix mix() {
    return mix;
  }

  int threads() {
    return this == ASIDE_1 || this == INSERT_1 ? 1 : 2;
  }

  private Expiry expiry() {
    return switch (this) {
      case ASIDE_TTL -> Expiry.TTL;
      case ASIDE_TTI -> Expiry.TTI;
      default -> Expiry.NONE;
    };
  }

  /** Returns the bytes of all the keys and their first values. */
  private static <K, V> long payload(Shape<K, V> shape, int keys) {
    LogNormalValues<V> values = new LogNormalValues<>(shape.valueOf());
    return IntStream.range(0, keys)
        .mapToLong(id -> shape.weigher().applyAsInt(shape.keyOf().apply(id), values.of(id)))
        .sum();
  }
}
