package io.cistern.internal.block;

import io.cistern.Lease;
import io.cistern.block.Block;
import io.cistern.block.BlockCache;
import io.cistern.block.BlockStore;
import io.cistern.block.Score;
import io.cistern.internal.block.PooledBlocks.LocalBlock;
import io.cistern.internal.lock.KeyLock;
import io.cistern.internal.lock.KeyLocks;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.ref.WeakReference;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.WeakHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Finds, fetches and allocates blocks.
 *
 * <p>Blocks live in the {@link PooledBlocks}; the heap knows only those in use. A local block has
 * at most one {@link OpenBlock}, whose lock orders its changes. A global score has a key lock, so
 * that its block is fetched once and stored once. An open block's lock is taken before a key lock.
 */
final class PoolBlockCache implements BlockCache {
  final PooledBlocks blocks;
  final Writer writer;
  final Function<byte[], Score> hash;

  private final BlockStore store;
  private final int maxBlockSize;
  private final int scoreLength;
  private final AtomicInteger lastAddress = new AtomicInteger();
  private final KeyLocks locks = new KeyLocks("blocks");

  /** Each key is the block's own score object, so the entry lasts as long as the block is local. */
  private final Map<Score, WeakReference<OpenBlock>> localsInUse = new WeakHashMap<>();

  PoolBlockCache(
      PooledBlocks blocks,
      BlockStore store,
      Writer writer,
      Function<byte[], Score> hash,
      int maxBlockSize) {
    this.blocks = blocks;
    this.store = store;
    this.writer = writer;
    this.hash = hash;
    this.maxBlockSize = maxBlockSize;

    scoreLength = hash.apply(new byte[0]).toBytes().length;
  }

  @Override
  public Block allocate(int type, int size) {
    BlockLimits.checkType(type);
    checkSize(size);
    return allocate(type, new byte[size]);
  }

  Block allocate(int type, byte[] contents) {
    // Addresses repeat only after 2^32 allocations, so a stale address finds no block.
    Score score;
    do {
      score = localScore(lastAddress.incrementAndGet());
    } while (blocks.has(score));
    blocks.putLocal(score, new LocalBlock(contents, type, false));
    return shareLocal(score, type).open();
  }

  @Override
  public @Nullable Block read(Score score, int type) {
    BlockLimits.checkType(type);
    if (score.toBytes().length != scoreLength) {
      throw new IllegalArgumentException(
          "Block cache %s has scores of %d bytes, unlike %s. Build it with the hash that named the blocks."
              .formatted(blocks, scoreLength, score));
    }
    if (score.isLocal()) {
      return readLocal(score, type);
    }
    Lease lease = blocks.retain(score, type);
    if (lease == null) {
      lease = this.<@Nullable Lease>withLock(score, () -> fetch(score, type));
    }
    return lease == null ? null : new OpenBlock(this, score, type, lease).open();
  }

  private @Nullable Block readLocal(Score score, int type) {
    LocalBlock block = blocks.local(score);
    if (block != null && block.type() != type) {
      throw new IllegalArgumentException(
          "Local block %d of cache %s has type %d, not %d."
              .formatted(score.address(), blocks, block.type(), type));
    }
    return block == null ? null : shareLocal(score, type).openIfLocal();
  }

  private OpenBlock shareLocal(Score score, int type) {
    synchronized (localsInUse) {
      WeakReference<OpenBlock> known = localsInUse.get(score);
      OpenBlock shared = known == null ? null : known.get();
      if (shared == null) {
        shared = new OpenBlock(this, score, type, null);
        localsInUse.remove(score); // A put alone would keep the collected block's key.
        localsInUse.put(score, new WeakReference<>(shared));
      }
      return shared;
    }
  }

  void freeAddress(Score score) {
    blocks.remove(score);
    synchronized (localsInUse) {
      localsInUse.remove(score);
    }
  }

  private @Nullable Lease fetch(Score score, int type) {
    Lease lease = blocks.retain(score, type);
    if (lease != null) {
      return lease;
    }
    blocks.countMiss(score);
    try {
      byte[] contents = store.read(score, type);
      if (contents == null) {
        return null;
      } else if (!score.matches(contents)) {
        throw new IOException("The store's contents do not match the score. Write it again.");
      }
      checkSize(contents.length);
      return blocks.admit(score, type, contents);
    } catch (IOException e) {
      throw new UncheckedIOException(
          "Cache %s cannot read block %s. %s".formatted(blocks, score, e.getMessage()), e);
    }
  }

  Lease admit(Score score, int type, byte[] contents) {
    return withLock(score, () -> blocks.admit(score, type, contents));
  }

  private <T extends @Nullable Object> T withLock(Score score, Supplier<T> work) {
    var lock = new KeyLock(score.hashCode(), score);
    for (KeyLock other; (other = locks.tryLock(lock)) != null; other.awaitRelease()) {
      if (other.isMine()) {
        return work.get(); // The block store has called back for the block that it is reading.
      }
    }
    try {
      return work.get();
    } finally {
      locks.unlock(lock);
    }
  }

  void checkSize(int size) {
    if (size < 0 || size > maxBlockSize) {
      throw new IllegalArgumentException(
          "Cache %s takes blocks of 0 to %d bytes, not %d. Split the data, or raise maxBlockSize."
              .formatted(blocks, maxBlockSize, size));
    }
  }

  @Override
  public Score localScore(int address) {
    return Score.of(
        ByteBuffer.allocate(scoreLength).putInt(scoreLength - Integer.BYTES, address).array());
  }

  @Override
  public void close() {
    blocks.close();
  }
}
