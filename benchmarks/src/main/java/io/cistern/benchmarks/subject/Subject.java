package io.cistern.benchmarks.subject;

import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** The caches that are measured, in the order that tables show them. */
public enum Subject {
  CISTERN("Cistern"),
  EHCACHE("Ehcache off-heap"),
  OHC("OHC"),
  CHRONICLE("Chronicle Map"),
  CAFFEINE("Caffeine by value"),
  CAFFEINE_REF("Caffeine by reference"),
  CISTERN_COLD("Cistern, hot values off"),
  FLOOR("Floor");

  /** The caches that, like Cistern, copy values in and out. Targets are ratios over these. */
  public static final List<Subject> PEERS = List.of(EHCACHE, OHC, CHRONICLE, CAFFEINE);

  /** Those that are measured through {@code javax.cache} and store by value. */
  public static final List<Subject> JCACHES = List.of(CISTERN, EHCACHE, CAFFEINE);

  private static final String NATIVE_ACCESS = "--enable-native-access=ALL-UNNAMED";

  private final String title;

  Subject(String title) {
    this.title = title;
  }

  public String title() {
    return title;
  }

  /** Returns its name on the command line and in results. */
  public String id() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  /**
   * Opens it. OHC and Chronicle Map take only {@code Long} or {@code String} keys and {@code
   * byte[]} values, and the floor only what {@link Spec#ofBytes} describes.
   */
  @SuppressWarnings("unchecked")
  public <K, V> Store<K, V> open(Spec<K, V> spec) {
    return switch (this) {
      case CISTERN, CISTERN_COLD, EHCACHE, CAFFEINE, CAFFEINE_REF -> openJCache(spec);
      case OHC -> (Store<K, V>) new OhcStore<>(spec);
      case CHRONICLE -> (Store<K, V>) new ChronicleStore<>(spec);
      case FLOOR -> (Store<K, V>) new FloorStore(spec);
    };
  }

  /** Opens several caches within one budget: Cistern's share a pool, and others split it evenly. */
  public <K, V> List<Store<K, V>> open(Spec<K, V> spec, int caches) {
    return this == CISTERN
        ? JCaches.cisterns(spec, caches)
        : Stream.generate(() -> open(spec.dividedBy(caches))).limit(caches).toList();
  }

  public <K, V> JCacheStore<K, V> openJCache(Spec<K, V> spec) {
    return switch (this) {
      case CISTERN -> JCaches.cistern(spec);
      case CISTERN_COLD -> JCaches.coldCistern(spec);
      case EHCACHE -> JCaches.ehcache(spec);
      case CAFFEINE -> JCaches.caffeine(spec, true);
      case CAFFEINE_REF -> JCaches.caffeine(spec, false);
      case OHC, CHRONICLE, FLOOR -> throw new IllegalArgumentException(title + " is no JCache");
    };
  }

  /** Returns the JVM flags that it cannot run without. */
  public List<String> flags() {
    return switch (this) {
      case CISTERN, CISTERN_COLD, CAFFEINE, CAFFEINE_REF -> List.of();
      case EHCACHE, FLOOR -> List.of("-XX:MaxDirectMemorySize=1t");
      case OHC ->
          List.of(opens("java.base/java.nio"), opens("java.base/sun.nio.ch"), NATIVE_ACCESS);
      case CHRONICLE ->
          List.of(
              opens("java.base/java.io"),
              opens("java.base/java.lang"),
              opens("java.base/java.lang.reflect"),
              opens("java.base/java.nio"),
              opens("java.base/java.util"),
              opens("java.base/jdk.internal.misc"),
              opens("java.base/jdk.internal.ref"),
              opens("java.base/sun.nio.ch"),
              opens("jdk.compiler/com.sun.tools.javac.file"),
              NATIVE_ACCESS,
              "-Dchronicle.analytics.disable=true");
    };
  }

  private static String opens(String modulePackage) {
    return "--add-opens=" + modulePackage + "=ALL-UNNAMED";
  }
}
