package io.cistern.internal.engine;

import static java.util.Objects.requireNonNull;

import io.cistern.internal.engine.entry.Payload;
import io.cistern.internal.engine.entry.Probe;
import io.cistern.internal.engine.memory.Memory;
import io.cistern.internal.engine.persist.CacheIdentity;
import io.cistern.internal.engine.persist.Persistence;
import io.cistern.internal.engine.persist.Spill;
import io.cistern.internal.engine.resize.MemoryGauge;
import io.cistern.internal.engine.storage.DirectoryStorage;
import io.cistern.internal.engine.storage.Storage;
import java.io.IOException;
import java.nio.file.Path;
import java.security.SecureRandom;

/** Opens a pool: a volatile one in new memory, and a persistent one over what its storage holds. */
public final class Opening {
  private Opening() {}

  static Engine open(PoolSettings settings) {
    Path path = settings.path();
    try {
      if (path != null && settings.persistence() != null) {
        return reopen(settings, Storage.open(path));
      } else if (path != null) {
        invalidate(path);
      }
    } catch (IOException e) {
      throw new IllegalStateException(
          "Could not keep a pool in %s (%s). Give it a cistern.pool.path that this user can write to."
              .formatted(path, e),
          e);
    }
    Memory memory = Memory.open(path, settings.size(), settings.extentSize());
    return new Engine(settings, memory, gauge(), new SecureRandom().nextLong());
  }

  private static MemoryGauge gauge() {
    return new MemoryGauge(Path.of("/"));
  }

  /** This run changes the application's data, and would leave a kept pool stale. */
  private static void invalidate(Path directory) throws IOException {
    if (DirectoryStorage.invalidate(directory)) {
      System.getLogger("io.cistern")
          .log(
              System.Logger.Level.WARNING,
              "The persistent pool in %s was deleted, because this run does not have cistern.pool.persistent=true."
                  .formatted(directory));
    }
  }

  /** Opens a persistent pool, and takes over its storage. */
  public static Engine reopen(PoolSettings settings, Storage storage) throws IOException {
    try {
      storage.checkRoom(settings.size());
    } catch (RuntimeException e) {
      storage.close();
      throw e;
    }
    Persistence persistence = Persistence.open(storage, requireNonNull(settings.persistence()));
    Engine engine = null;
    try (Spill spill =
        persistence.suits(settings.size(), settings.extentSize())
            ? null
            : Spill.of(persistence, settings.size())) {
      Memory memory = persistence.openMemory(settings.size(), settings.extentSize());
      engine = new Engine(settings, memory, gauge(), persistence);
      engine.recover();
      if (spill != null) {
        Engine opened = engine;
        spill.load(engine.state.hasher, identity -> targetIn(opened, identity));
      }
      engine.start();
      return engine;
    } catch (IOException | RuntimeException | Error e) {
      if (engine != null) {
        engine.state.memory.close();
      }
      persistence.abandon();
      throw e;
    }
  }

  private static Spill.Target targetIn(Engine engine, CacheIdentity identity) {
    Keyspace keyspace = engine.openKeyspace(identity, Quota.DEFAULT);
    return new Spill.Target() {
      @Override
      public void put(Probe key, Payload value) {
        // The margin is for a new extent and the index, and for the indexes of the caches before.
        long margin = engine.size() / 64 + engine.state.parked.bytes() / 16;
        if (engine.state.room() > margin + key.keyLength() + value.length() * 9L / 8) {
          keyspace.put(key, value);
        }
      }

      @Override
      public void close() {
        keyspace.close();
      }
    };
  }
}
