package io.cistern.internal.block;

import io.cistern.block.Block;
import io.cistern.block.Score;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/** One reference to a block. Each call takes its lock, and throws if this or the cache closed. */
final class BlockReference implements Block {
  final OpenBlock shared;

  /** Guarded by the open block's lock. */
  private boolean closed;

  BlockReference(OpenBlock shared) {
    this.shared = shared;
  }

  @Override
  public Score score() {
    return get(() -> shared.score);
  }

  @Override
  public int type() {
    return get(() -> shared.type);
  }

  @Override
  public int size() {
    return get(shared::size);
  }

  @Override
  public byte[] bytes() {
    return get(shared::bytes);
  }

  @Override
  public void read(int offset, byte[] into, int position, int length) {
    run(() -> shared.read(offset, into, position, length));
  }

  @Override
  public void put(int offset, byte[] bytes) {
    run(() -> shared.put(offset, bytes));
  }

  @Override
  public void resize(int size) {
    run(() -> shared.resize(size));
  }

  @Override
  public void markDirty() {
    run(shared::markDirty);
  }

  @Override
  public boolean isDirty() {
    return get(shared::isDirty);
  }

  @Override
  public CompletableFuture<Score> write() {
    var result = new CompletableFuture<Score>();
    get(() -> shared.beginWrite(result)).run();
    return result;
  }

  @Override
  public Block copy() {
    return shared.cache.allocate(shared.type, bytes());
  }

  @Override
  public void discard() {
    run(shared::discard);
  }

  @Override
  public Block duplicate() {
    return get(shared::open);
  }

  @Override
  public void close() {
    shared.lock.lock();
    try {
      if (!closed) {
        closed = true;
        shared.cache.blocks.references.remove(this);
        shared.release();
      }
    } finally {
      shared.lock.unlock();
    }
  }

  private void run(Runnable action) {
    get(
        () -> {
          action.run();
          return this;
        });
  }

  private <T> T get(Supplier<T> action) {
    shared.lock.lock();
    try {
      shared.cache.blocks.checkOpen();
      if (closed) {
        throw new IllegalStateException("This reference to block " + shared.score + " is closed.");
      }
      return action.get();
    } finally {
      shared.lock.unlock();
    }
  }

  @Override
  public String toString() {
    return "Block " + shared.score + " of type " + shared.type;
  }
}
