package io.cistern.internal.settings;

import io.cistern.Eviction;
import io.cistern.internal.engine.memory.MemoryLimit;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import javax.cache.event.EventType;

/**
 * Something that can be set: the last part of its key, and how its value is read. The constants are
 * the whole vocabulary.
 */
public final class Option<T> {
  public static final Option<Long> POOL_SIZE = new Option<>("size", Option::poolSize);
  public static final Option<Optional<Long>> POOL_MIN_SIZE = orNone("min-size", Option::poolSize);
  public static final Option<Optional<Path>> POOL_PATH = orNone("path", ValueParsers::path);
  public static final Option<Integer> EXTENT_SIZE = new Option<>("extent-size", Option::extentSize);
  public static final Option<Eviction> EVICTION = new Option<>("eviction", Option::eviction);
  public static final Option<Long> HOT_SIZE = new Option<>("hot-size", Option::hotSize);
  public static final Option<Boolean> FORECAST = new Option<>("forecast", ValueParsers::flag);
  public static final Option<Boolean> POOL_PERSISTENT =
      new Option<>("persistent", ValueParsers::flag);
  public static final Option<Optional<String>> VERSION = orNone("version", Setting::value);

  /** Is true for {@code keep}. */
  public static final Option<Boolean> AFTER_CRASH =
      new Option<>(
          "after-crash", setting -> ValueParsers.choice(setting, "discard", "keep").equals("KEEP"));

  public static final Option<String> POOL_NAME = new Option<>("name", Setting::value);
  public static final Option<Optional<Duration>> CLOSE_TIMEOUT =
      new Option<>("close-timeout", ValueParsers::duration);

  public static final Option<Optional<Duration>> TTL = new Option<>("ttl", ValueParsers::duration);
  public static final Option<Optional<Duration>> TTI = new Option<>("tti", ValueParsers::duration);
  public static final Option<Optional<Duration>> REFRESH_AFTER =
      new Option<>("refresh-after", ValueParsers::duration);
  public static final Option<Optional<Duration>> WRITE_BEHIND_DELAY =
      new Option<>("write-behind-delay", ValueParsers::duration);
  public static final Option<Integer> WRITE_BEHIND_BATCH =
      new Option<>("write-behind-batch", Option::keys);
  public static final Option<Integer> WRITE_BEHIND_BACKLOG =
      new Option<>("write-behind-backlog", Option::keys);
  public static final Option<Optional<Long>> MIN_SIZE = orNone("min-size", ValueParsers::size);
  public static final Option<Optional<Long>> MAX_SIZE = limit("max-size", ValueParsers::size);
  public static final Option<Optional<Long>> MAX_ENTRIES =
      limit("max-entries", ValueParsers::count);
  public static final Option<Boolean> EVICTABLE = new Option<>("evictable", ValueParsers::flag);
  public static final Option<Boolean> PERSISTENT = new Option<>("persistent", ValueParsers::flag);
  public static final Option<Boolean> STATISTICS = new Option<>("statistics", ValueParsers::flag);
  public static final Option<Boolean> MANAGEMENT = new Option<>("management", ValueParsers::flag);
  public static final Option<Boolean> STORE_BY_VALUE =
      new Option<>("store-by-value", ValueParsers::flag);
  public static final Option<Boolean> SHARE_VALUES =
      new Option<>("share-values", ValueParsers::flag);
  public static final Option<String> KEY_SERIALIZER =
      new Option<>("key-serializer", Setting::value);
  public static final Option<String> VALUE_SERIALIZER =
      new Option<>("value-serializer", Setting::value);
  public static final Option<Optional<EventType>> EVICTIONS_AS =
      orNone("evictions-as", Option::eventType);
  public static final Option<Boolean> SHARED = new Option<>("shared", ValueParsers::flag);

  public static final Option<String> REDIS_URI = new Option<>("uri", Setting::value);
  public static final Option<String> NAMESPACE = new Option<>("namespace", Setting::value);
  public static final Option<Duration> TIMEOUT = new Option<>("timeout", ValueParsers::timeout);
  public static final Option<List<String>> ALLOWED_PACKAGES =
      new Option<>("allowed-packages", ValueParsers::packages);
  public static final Option<List<String>> KEY_CLASSES =
      new Option<>("key-classes", ValueParsers::classes);

  /** Is true for {@code bypass}. */
  public static final Option<Boolean> WHEN_DOWN =
      new Option<>(
          "when-down", setting -> ValueParsers.choice(setting, "fail", "bypass").equals("BYPASS"));

  public static final Option<Boolean> TRANSACTION_AWARE =
      new Option<>("transaction-aware", ValueParsers::flag);
  public static final Option<Boolean> FALLBACK = new Option<>("fallback", ValueParsers::flag);
  public static final Option<Optional<Long>> FALLBACK_MAX_ENTRIES =
      limit("fallback-max-entries", ValueParsers::count);
  public static final Option<Boolean> SEPARATE_UNITS =
      new Option<>("separate-units", ValueParsers::flag);

  public static final List<Option<?>> OF_SPRING =
      List.of(TRANSACTION_AWARE, FALLBACK, FALLBACK_MAX_ENTRIES, SEPARATE_UNITS);
  public static final List<Option<?>> OF_REDIS =
      List.of(REDIS_URI, NAMESPACE, TIMEOUT, ALLOWED_PACKAGES, KEY_CLASSES, WHEN_DOWN);
  public static final List<Option<?>> OF_POOL =
      List.of(
          POOL_SIZE,
          POOL_MIN_SIZE,
          POOL_PATH,
          EXTENT_SIZE,
          EVICTION,
          HOT_SIZE,
          FORECAST,
          POOL_PERSISTENT,
          VERSION,
          AFTER_CRASH,
          POOL_NAME,
          CLOSE_TIMEOUT);
  public static final List<Option<?>> OF_CACHE =
      List.of(
          TTL,
          TTI,
          REFRESH_AFTER,
          WRITE_BEHIND_DELAY,
          WRITE_BEHIND_BATCH,
          WRITE_BEHIND_BACKLOG,
          MIN_SIZE,
          MAX_SIZE,
          MAX_ENTRIES,
          EVICTABLE,
          PERSISTENT,
          STATISTICS,
          MANAGEMENT,
          STORE_BY_VALUE,
          SHARE_VALUES,
          SHARED,
          KEY_SERIALIZER,
          VALUE_SERIALIZER,
          EVICTIONS_AS);

  private static final long MIN_HOT_SIZE = 1024;

  private final String name;
  private final Function<Setting, T> parser;

  private Option(String name, Function<Setting, T> parser) {
    this.name = name;
    this.parser = parser;
  }

  public String name() {
    return name;
  }

  /** Returns the setting's value, or throws saying what is wrong with it. */
  public T parse(Setting setting) {
    if (setting.value().isEmpty()) {
      throw setting.invalid("it has no value; give one, or take the setting out");
    }
    return parser.apply(setting);
  }

  /** An option whose {@code none} undoes what a wider pattern or an earlier source says. */
  private static <T> Option<Optional<T>> orNone(String name, Function<Setting, T> parser) {
    return new Option<>(
        name,
        setting ->
            ValueParsers.isNone(setting) ? Optional.empty() : Optional.of(parser.apply(setting)));
  }

  private static Option<Optional<Long>> limit(String name, Function<Setting, Long> parser) {
    return orNone(
        name,
        setting -> {
          long limit = parser.apply(setting);
          if (limit == 0) {
            throw setting.invalid("nothing would fit; for no limit write none");
          }
          return limit;
        });
  }

  private static long poolSize(Setting setting) {
    long size = ValueParsers.sizeOrShare(setting, MemoryLimit::ofProcess);
    if (size < 1 << 20) {
      throw setting.invalid(
          "that is %d bytes, and a pool needs at least 1 MiB; write a size such as 512MiB"
              .formatted(size));
    }
    return size;
  }

  /** Returns zero for {@code none}. A share is one of the largest heap. */
  private static long hotSize(Setting setting) {
    long heap = Runtime.getRuntime().maxMemory();
    if (ValueParsers.isNone(setting)) {
      return 0;
    } else if (!Character.isDigit(setting.value().charAt(0))) {
      throw setting.invalid("write a size such as 32MiB, a share of the heap such as 5%, or none");
    }
    long size = ValueParsers.sizeOrShare(setting, () -> heap);
    if (size < MIN_HOT_SIZE) {
      throw setting.invalid(
          "that is only %d bytes; write a size such as 32MiB, or none".formatted(size));
    } else if (size > heap / 4) {
      throw setting.invalid(
          "hot values are on the heap, and may take at most a quarter of its %d bytes; lower the size, or raise -Xmx"
              .formatted(heap));
    }
    return size;
  }

  private static int extentSize(Setting setting) {
    return positiveInt(setting, ValueParsers.size(setting), "a size such as 256 or 4096");
  }

  private static int keys(Setting setting) {
    return positiveInt(setting, ValueParsers.count(setting), "a number of keys such as 100");
  }

  private static int positiveInt(Setting setting, long value, String example) {
    if (value == 0 || value > Integer.MAX_VALUE) {
      throw setting.invalid("it is out of range; write " + example);
    }
    return (int) value;
  }

  private static Eviction eviction(Setting setting) {
    return Eviction.valueOf(ValueParsers.choice(setting, "adaptive", "lru", "none"));
  }

  private static EventType eventType(Setting setting) {
    return EventType.valueOf(ValueParsers.choice(setting, "none", "removed", "expired"));
  }
}
