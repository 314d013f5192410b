package io.cistern.internal.engine;

import io.cistern.Eviction;
import io.cistern.Pool;
import io.cistern.internal.engine.persist.PersistenceSettings;
import io.cistern.internal.support.Warnings;
import java.nio.file.Path;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Collects {@link PoolSettings}. */
public final class PoolBuilder implements Pool.Builder {
  private @Nullable Long size;
  private @Nullable Path path;
  private long minSize;
  private boolean persistent;
  private @Nullable String version;
  private boolean keepsAfterCrash;
  private int extentSize;
  private boolean forecasts = true;
  private Eviction eviction = Eviction.ADAPTIVE;

  @Override
  public Pool.Builder size(long bytes) {
    size = bytes;
    return this;
  }

  @Override
  public Pool.Builder minSize(long bytes) {
    minSize = bytes;
    return this;
  }

  @Override
  public Pool.Builder path(Path path) {
    this.path = Objects.requireNonNull(path, "path");
    return this;
  }

  @Override
  public Pool.Builder extentSize(int bytes) {
    extentSize = bytes;
    return this;
  }

  @Override
  public Pool.Builder eviction(Eviction eviction) {
    this.eviction = Objects.requireNonNull(eviction, "eviction");
    return this;
  }

  @Override
  public Pool.Builder persistent(boolean persistent) {
    this.persistent = persistent;
    return this;
  }

  @Override
  public Pool.Builder version(String version) {
    this.version = Objects.requireNonNull(version, "version");
    return this;
  }

  @Override
  public Pool.Builder keepAfterCrash(boolean keep) {
    keepsAfterCrash = keep;
    return this;
  }

  @Override
  public Pool.Builder forecast(boolean on) {
    forecasts = on;
    return this;
  }

  @Override
  public Pool open() {
    if (!persistent && (version != null || keepsAfterCrash)) {
      Warnings.ofSettings(
          "A pool ignores its version and keepAfterCrash, as it is not persistent. Call persistent(true).");
    }
    long bytes = size == null ? PoolSettings.defaultSize() : size;
    return Engine.open(
        new PoolSettings(
            bytes,
            path,
            extentSize,
            eviction,
            System::nanoTime,
            minSize,
            /* hotSize= */ 0,
            persistent
                ? new PersistenceSettings(version, keepsAfterCrash, System::currentTimeMillis)
                : null,
            forecasts));
  }
}
