package io.cistern.internal.block;

import static java.util.Objects.requireNonNull;

import io.cistern.Pool;
import io.cistern.block.BlockCache;
import io.cistern.block.BlockStore;
import io.cistern.block.Score;
import io.cistern.internal.engine.Engine;
import io.cistern.internal.engine.Keyspace;
import io.cistern.internal.engine.Quota;
import io.cistern.internal.report.EffectiveSetting;
import io.cistern.internal.report.Units;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** Collects the settings of a {@link PoolBlockCache}. */
public final class BlockCacheBuilder implements BlockCache.Builder {
  private final Engine engine;
  private final String name;
  private final BlockStore store;
  private int maxBlockSize = 64 << 10;
  private long maxSize = Quota.DEFAULT.maxSize();
  private Function<byte[], Score> hash = Score::sha256;
  private BlockCache.Writer writer;

  public BlockCacheBuilder(Pool pool, String name, BlockStore store) {
    if (!(requireNonNull(pool, "pool") instanceof Engine own)) {
      throw new IllegalArgumentException(
          "Blocks need a pool from Pool.builder() or a cache manager, not a " + pool.getClass());
    }
    this.engine = own;
    this.name = requireNonNull(name, "name");
    this.store = requireNonNull(store, "store");
    writer =
        (score, type, contents) -> {
          store.write(score, type, contents);
          return CompletableFuture.completedFuture(score);
        };
  }

  @Override
  public BlockCache.Builder maxBlockSize(int bytes) {
    if (bytes < 1 || bytes > BlockLimits.MAX_BLOCK_SIZE) {
      throw new IllegalArgumentException(
          "The maximum block size is from 1 byte to 64 MiB, not " + bytes + ".");
    }
    maxBlockSize = bytes;
    return this;
  }

  @Override
  public BlockCache.Builder maxSize(long bytes) {
    maxSize = bytes;
    return this;
  }

  @Override
  public BlockCache.Builder sha1() {
    hash = Score::sha1;
    return this;
  }

  @Override
  public BlockCache.Builder writer(BlockCache.Writer writer) {
    this.writer = requireNonNull(writer, "writer");
    return this;
  }

  @Override
  public BlockCache create() {
    var quota = new Quota(0, maxSize, true);
    Keyspace keyspace = engine.newKeyspace(name, quota);
    engine
        .reports()
        .list(
            keyspace,
            name,
            "the block API",
            () ->
                List.of(EffectiveSetting.inCode("max-size", Units.limit(quota.maxSize()), "none")));
    var blocks = new PooledBlocks(keyspace);
    return new PoolBlockCache(blocks, store, writer, hash, maxBlockSize);
  }
}
