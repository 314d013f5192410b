package io.cistern.internal.engine;

import io.cistern.Eviction;
import io.cistern.Pool;
import java.nio.file.Path;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Collects {@link PoolSettings}. */
public final class PoolBuilder implements Pool.Builder {
  private @Nullable Long size;
  private @Nullable Path path;
  private long minSize;
  private int extentSize;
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
  public Pool open() {
    long bytes = size == null ? PoolSettings.defaultSize() : size;
    return Engine.open(
        new PoolSettings(
            bytes, path, extentSize, eviction, System::nanoTime, minSize, /* hotSize= */ 0));
  }
}
