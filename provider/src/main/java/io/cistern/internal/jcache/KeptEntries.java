package io.cistern.internal.jcache;

import io.cistern.internal.codec.Codec;
import io.cistern.internal.codec.graph.SerializerCodec;
import io.cistern.internal.codec.heap.StoredHashes;
import io.cistern.internal.codec.reflect.Fingerprint;
import io.cistern.internal.codec.reflect.SerialReflection;
import io.cistern.internal.codec.standard.ClassNumbers;
import io.cistern.internal.codec.standard.StandardCodec;
import io.cistern.internal.engine.Engine;
import io.cistern.internal.engine.Keyspace;
import io.cistern.internal.engine.Quota;
import io.cistern.internal.engine.persist.CacheIdentity;
import io.cistern.internal.engine.persist.ClassRegister;
import io.cistern.internal.engine.persist.PersistenceSettings;
import io.cistern.internal.hibernate.HibernateClasses;
import io.cistern.internal.hibernate.RegionRules;
import io.cistern.internal.support.Keys;
import io.cistern.internal.support.Warnings;
import io.cistern.jcache.CisternConfiguration;
import java.util.OptionalInt;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Decides which of a manager's caches a persistent pool keeps, and how it knows them again. */
final class KeptEntries {
  private final Engine engine;
  private final String owner;
  private final BooleanSupplier isClosing;
  private final @Nullable PersistenceSettings settings;
  private final AtomicBoolean toldOfRegions = new AtomicBoolean();

  /** Creates the rules of a manager that has this name in every run. */
  KeptEntries(Engine engine, String owner, BooleanSupplier isClosing) {
    this.isClosing = isClosing;
    this.engine = engine;
    this.owner = owner;
    settings = engine.settings().persistence();
  }

  /** Returns the codec for the manager's caches, which in a volatile pool is the given one. */
  Codec codecOf(StandardCodec codec) {
    ClassRegister classes = engine.classes();
    return classes == null || settings == null
        ? codec
        : codec.numberedBy(new ClassNumbers(classes, settings.version() != null));
  }

  /** Returns whether a cache that is being created with its entries in the pool is to be kept. */
  boolean keeps(String name, CisternConfiguration<?, ?> configuration) {
    if (settings == null
        || !configuration.isPersistent()
        || RegionRules.of(name).holdsTimestamps()) {
      return false;
    } else if (settings.version() != null || !HibernateClasses.isCreatingRegion()) {
      return true;
    } else if (toldOfRegions.compareAndSet(false, true)) {
      Warnings.ofSettings(
          "Hibernate's regions are not kept over a restart, since a change of mapping would go unnoticed. Set cistern.pool.version, and change it with the mapping; or set persistent=false for the regions.");
    }
    return false;
  }

  /** Opens the keyspace of a cache that is kept. The codecs are those that have no write stamps. */
  Keyspace open(
      String name,
      CisternConfiguration<?, ?> configuration,
      Quota quota,
      Codec keys,
      Codec values,
      boolean expires,
      ClassLoader loader) {
    String meaning =
        String.join(
                "\n",
                configuration.getKeyType().getName(),
                configuration.getValueType().getName(),
                describe(keys),
                describe(values),
                configuration.getRefreshAfter() == null ? "" : "stamped")
            + describeEntity(name, loader);
    var hashes = new StoredHashes();
    return engine.openKeyspace(
        new CacheIdentity(
            owner,
            name,
            Fingerprint.of(meaning),
            expires,
            bytes -> hashOf(bytes, keys, hashes),
            isClosing),
        quota);
  }

  /** By default a region has the name of its entity, whose rows are cached by position. */
  private static String describeEntity(String name, ClassLoader loader) {
    try {
      Class<?> entity =
          HibernateClasses.isCreatingRegion() ? SerialReflection.findClass(name, loader) : null;
      return entity == null ? "" : Fingerprint.describeFields(entity);
    } catch (LinkageError e) {
      return "";
    }
  }

  private static String describe(Codec codec) {
    return codec instanceof SerializerCodec<?> serializer
        ? serializer.describe() + " " + serializer.isCanonical()
        : "standard";
  }

  private static OptionalInt hashOf(byte[] bytes, Codec keys, StoredHashes hashes) {
    try {
      Object key = keys.decode(bytes, 0, bytes.length);
      return hashes.mayBeStale(key) ? OptionalInt.empty() : OptionalInt.of(Keys.hash(key));
    } catch (RuntimeException | LinkageError | StackOverflowError e) {
      return OptionalInt.empty(); // Nobody could look such a key up.
    }
  }

  /** Deletes what is kept under a name. */
  void forget(String name) {
    engine.forget(owner, name);
  }
}
