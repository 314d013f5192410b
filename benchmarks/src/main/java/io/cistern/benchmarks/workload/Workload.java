package io.cistern.benchmarks.workload;

import io.cistern.benchmarks.subject.Spec;
import io.cistern.benchmarks.subject.Subject;
import java.util.Locale;
import java.util.SplittableRandom;

/** The speed workloads. Their sizes are divided by a scale, which is 1 except in a smoke run. */
public enum Workload {
  GET_128("get, 128 B", Kind.GET, 128),
  GET_1K("get, 1 KiB", Kind.GET, 1 << 10),
  GET_16K("get, 16 KiB", Kind.GET, 16 << 10),
  MIX_1K("mix, 1 KiB", Kind.MIX, 1 << 10),
  CHURN_1K("churn, 1 KiB", Kind.CHURN, 1 << 10),
  // The size is the mean.
  CHURN_VARIED("churn, 0.5 to 1.5 KiB", Kind.CHURN, 1 << 10),
  // The size is that of an order in Java serialization, and only sets Caffeine's bound.
  GET_ORDER("get, order", Kind.GET, 1 << 10),
  MIX_ORDER("mix, order", Kind.MIX, 1 << 10);

  private static final long RESIDENT_BUDGET = 768L << 20;
  private static final int RESIDENT_BYTES = 256 << 20;
  private static final int MOST_RESIDENT_KEYS = 1_000_000;
  private static final int ORDERS = 131_072;
  private static final long CHURN_BUDGET = 128L << 20;
  private static final int CHURN_KEYS = 4_000_000;

  /** What is asked for. */
  public enum Kind {
    /** Gets of resident keys, by Zipf. */
    GET,
    /** Three gets to a put, of resident keys, by Zipf. */
    MIX,
    /** Puts, uniformly, of far more keys than fit. */
    CHURN
  }

  private final String title;
  private final Kind kind;
  private final int valueBytes;

  Workload(String title, Kind kind, int valueBytes) {
    this.title = title;
    this.kind = kind;
    this.valueBytes = valueBytes;
  }

  public String title() {
    return title;
  }

  /** Returns its name on the command line and in results. */
  public String id() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  public Kind kind() {
    return kind;
  }

  /** Returns false if the subject would have to evict, serialize or vary its sizes, and cannot. */
  public boolean suits(Subject subject) {
    return switch (subject) {
      case CISTERN_COLD -> false; // These values are mutable, and so never hot.
      case CHRONICLE -> !hasOrders() && kind != Kind.CHURN;
      case OHC -> !hasOrders();
      case FLOOR -> !hasOrders() && this != CHURN_VARIED;
      case CISTERN, EHCACHE, CAFFEINE, CAFFEINE_REF -> true;
    };
  }

  /** Opens the subject and fills it. */
  public Driver<?, ?> start(Subject subject, int scale) {
    if (hasOrders()) {
      var spec =
          new Spec<>(
              String.class, Order.class, RESIDENT_BUDGET / scale, valueBytes, ORDERS / scale);
      return new Driver<>(kind, spec, subject.open(spec), id -> "order-" + id, Order::new);
    }
    Spec<Long, byte[]> spec = bytesSpec(scale);
    return new Driver<>(kind, spec, subject.open(spec), id -> id, this::bytes);
  }

  /** Describes the cache of a workload whose values are bytes. */
  public Spec<Long, byte[]> bytesSpec(int scale) {
    int resident = Math.min(MOST_RESIDENT_KEYS, RESIDENT_BYTES / valueBytes);
    return kind == Kind.CHURN
        ? Spec.ofBytes(CHURN_BUDGET / scale, valueBytes, CHURN_KEYS / scale)
        : Spec.ofBytes(RESIDENT_BUDGET / scale, valueBytes, resident / scale);
  }

  /** Makes up a value, the same one for the same id. */
  public byte[] bytes(long id) {
    var random = new SplittableRandom(id);
    int length =
        this == CHURN_VARIED ? valueBytes / 2 + random.nextInt(valueBytes + 1) : valueBytes;
    byte[] value = new byte[length];
    random.nextBytes(value);
    return value;
  }

  private boolean hasOrders() {
    return this == GET_ORDER || this == MIX_ORDER;
  }
}
