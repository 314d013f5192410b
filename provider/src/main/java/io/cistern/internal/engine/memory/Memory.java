package io.cistern.internal.engine.memory;

import io.cistern.internal.engine.memory.Backing.Chunk;
import java.io.IOException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.MappedByteBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.jspecify.annotations.Nullable;

/**
 * A pool's bytes: equal chunks behind one {@code long} address, little-endian.
 *
 * <p>No access crosses a chunk. Every access is bounds-checked, so a reader that follows a stale
 * address gets garbage or a {@link RuntimeException}, never a crash. A <em>reference</em> is an
 * address stored in four bytes, as a number of units; zero is null.
 *
 * <p>A field is given as a base address and a distance from it, so that the compiler finds and
 * checks the chunk once for all fields of one base.
 *
 * <p>Accesses are plain: callers order them. One thread at a time grows or closes the memory, and a
 * thread that uses it without excluding that one must {@link #enter} first.
 *
 * <p>A chunk is first <em>obtained</em> from the system, which is slow and which any thread may do
 * beforehand, and then <em>committed</em>: put to use.
 */
public final class Memory implements AutoCloseable {
  /** The null address. */
  public static final long NULL = 0;

  /** The size of the largest chunk. */
  public static final int MAX_CHUNK = 32 << 20;

  private static final int CACHE_LINE = 64;

  private static final int MIN_CHUNK = 1 << 20;
  private static final int CHUNKS_IN_SMALL_POOL = 8;
  private static final VarHandle INTS =
      MethodHandles.byteBufferViewVarHandle(int[].class, ByteOrder.LITTLE_ENDIAN);

  private final Backing backing;
  private final ReaderGate gate = new ReaderGate();
  private final ChunkSupply supply;
  private final BitSet inUse = new BitSet();
  private final Queue<Chunk> retired = new ConcurrentLinkedQueue<>();

  /** Typed as the class that all direct buffers share, so that their methods have one target. */
  private final MappedByteBuffer[] chunks;

  private final int chunkShift;
  private final int chunkMask;
  private final int unitShift;
  private final long maxSize;
  private volatile long size;
  private volatile long committed;

  /** Why the system last refused a chunk, until the size has been lowered to match. */
  private volatile @Nullable IOException shortage;

  /** Takes over a backing. {@code unit} is a power of two that divides {@code size}. */
  public Memory(Backing backing, long size, int unit) {
    this.backing = backing;
    maxSize = size;
    chunkShift = Integer.numberOfTrailingZeros(chunkSizeFor(size));
    chunkMask = (1 << chunkShift) - 1;
    unitShift = Integer.numberOfTrailingZeros(unit);
    chunks = new MappedByteBuffer[(int) ((size + chunkMask) >>> chunkShift)];
    supply = new ChunkSupply(backing, size, chunkSize(), chunks.length);
    this.size = size;
    try {
      reserve(size);
    } catch (IllegalStateException e) {
      close();
      throw e;
    }
  }

  /** Returns the size of the chunks of a pool. */
  public static int chunkSizeFor(long size) {
    return (int)
        Math.max(MIN_CHUNK, Math.min(MAX_CHUNK, Long.highestOneBit(size / CHUNKS_IN_SMALL_POOL)));
  }

  /** Opens RAM, or what {@code path} names: a directory or a DAX device. */
  public static Memory open(@Nullable Path path, long size, int unit) {
    return new Memory(Backing.open(path, size), size, unit);
  }

  /**
   * Sets how many bytes may be committed, up to the size it was opened with. Chunks beyond a lower
   * size stay until they are {@linkplain #retire retired}.
   */
  public void setSize(long bytes) {
    size = bytes;
  }

  /** Obtains the chunks for a size, if the backing takes them all at once. Needs no lock. */
  public void reserve(long bytes) {
    try {
      supply.obtainWhile(() -> backing.isEager() && supply.bytes() < bytes);
    } catch (IOException e) {
      throw new IllegalStateException(
          ("Could not reserve %d bytes in %s (%s). Give the pool a writable cistern.pool.path"
                  + " with that much room, or lower cistern.pool.size.")
              .formatted(bytes, backing, e),
          e);
    }
  }

  /** Returns whether committing this many more bytes would wait for the system. Needs no lock. */
  public boolean lacks(long bytes) {
    return supply.bytes() < Math.min(size, committed + bytes) && shortage == null;
  }

  /**
   * Obtains chunks until this many more bytes can be committed at once. Any thread.
   *
   * @param waits whether to wait for another thread that is obtaining one, or leave it to that
   */
  public void obtainAhead(long bytes, boolean waits) {
    try {
      if (waits || !supply.isBusy()) {
        supply.obtainWhile(() -> lacks(bytes));
      }
    } catch (IOException e) {
      shortage = e;
    }
  }

  /**
   * Puts another chunk to use and returns its number, or -1 if the size is reached. If the system
   * has none to give, the size falls to what is committed.
   */
  public int commitChunk() {
    if (committed >= size) {
      return -1;
    }
    shortage = null; // The system may have more to give by now.
    if (lacks(1)) {
      obtainAhead(1, /* waits= */ true);
    }
    for (int index = inUse.nextClearBit(0);
        index < chunks.length;
        index = inUse.nextClearBit(index + 1)) {
      Chunk chunk = supply.get(index);
      if (chunk != null) {
        ByteBuffer buffer = chunk.buffer().order(ByteOrder.LITTLE_ENDIAN);
        // A reader with a stale address may pick the buffer up at once, and must find it complete.
        VarHandle.storeStoreFence();
        chunks[index] = (MappedByteBuffer) buffer;
        inUse.set(index);
        committed = committed() + supply.lengthOf(index);
        return index;
      }
    }
    String message =
        ("The pool stays at %d of its %d bytes, since %s gave no more (%s). Free some memory"
                + " or lower cistern.pool.size.")
            .formatted(committed, size, backing, Objects.requireNonNull(shortage).getMessage());
    size = committed;
    shortage = null;
    System.getLogger("io.cistern").log(System.Logger.Level.WARNING, message);
    return -1;
  }

  /** Returns whether the memory holds a chunk that it could do without at its present size. */
  public boolean isSurplus(int index) {
    return supply.get(index) != null
        && (isCommitted(index) ? committed : supply.bytes()) - supply.lengthOf(index) >= size;
  }

  /** Returns whether a range lies within one chunk that is in use. */
  public boolean contains(long address, int length) {
    long index = address >>> chunkShift;
    return index < chunks.length
        && isCommitted((int) index)
        && address + length <= endOf((int) index);
  }

  public boolean isCommitted(int index) {
    return inUse.get(index);
  }

  /** Takes an empty chunk out of use, for {@link #releaseRetired} to return to the system. */
  public void retire(int index) {
    retired.add(supply.remove(index));
    backing.discard(startOf(index));
    committed = committed() - (isCommitted(index) ? supply.lengthOf(index) : 0);
    inUse.clear(index);

    Arrays.fill(chunks, index, index + 1, null);
  }

  /** Waits for the threads that may still see retired chunks, and releases those. Any thread. */
  public synchronized void releaseRetired() {
    for (Chunk chunk; (chunk = retired.poll()) != null; ) {
      gate.drain();
      chunk.release().run();
    }
  }

  /** Returns the number of bytes that may be committed. */
  public long size() {
    return size;
  }

  /** Returns the bytes of the chunks in use, which exceed the size where it ends within one. */
  public long committed() {
    return committed;
  }

  public int chunkCount() {
    return chunks.length;
  }

  public long startOf(int chunk) {
    return (long) chunk << chunkShift;
  }

  public long endOf(int chunk) {
    return Math.min(maxSize, startOf(chunk + 1));
  }

  /** Returns the size of every chunk but perhaps the last. */
  public int chunkSize() {
    return chunkMask + 1;
  }

  /** Returns whether a chunk starts or ends at this address. */
  public boolean isChunkEdge(long address) {
    return (address & chunkMask) == 0 || address == maxSize;
  }

  /** Returns the alignment of the addresses that a reference can hold. */
  public int unit() {
    return 1 << unitShift;
  }

  /** Keeps the memory from being released until {@link #exit} is given the returned ticket. */
  public int enter() {
    int ticket = gate.enter();
    if (ticket < 0) {
      throw new IllegalStateException("The pool is closed");
    }
    return ticket;
  }

  public void exit(int ticket) {
    gate.exit(ticket);
  }

  public byte getByte(long base, int field) {
    return chunk(base).get(offset(base) + field);
  }

  public void putByte(long base, int field, byte value) {
    chunk(base).put(offset(base) + field, value);
  }

  public char getChar(long base, int field) {
    return chunk(base).getChar(offset(base) + field);
  }

  public void putChar(long base, int field, char value) {
    chunk(base).putChar(offset(base) + field, value);
  }

  public int getInt(long base, int field) {
    return chunk(base).getInt(offset(base) + field);
  }

  public void putInt(long base, int field, int value) {
    chunk(base).putInt(offset(base) + field, value);
  }

  public long getLong(long base, int field) {
    return chunk(base).getLong(offset(base) + field);
  }

  public void putLong(long base, int field, long value) {
    chunk(base).putLong(offset(base) + field, value);
  }

  public long getReference(long base, int field) {
    return expand(getInt(base, field));
  }

  public void putReference(long base, int field, long target) {
    putInt(base, field, compress(target));
  }

  /** Turns a reference into an address. */
  public long expand(int reference) {
    return Integer.toUnsignedLong(reference) << unitShift;
  }

  /** Turns an address into a reference. */
  public int compress(long address) {
    return (int) (address >>> unitShift);
  }

  public void get(long address, byte[] into, int offset, int length) {
    chunk(address).get(offset(address), into, offset, length);
  }

  public void get(long address, ByteBuffer into, int offset, int length) {
    into.put(offset, chunk(address), offset(address), length);
  }

  public void put(long address, byte[] from, int offset, int length) {
    chunk(address).put(offset(address), from, offset, length);
  }

  /** Copies within the pool. The two ranges may overlap. */
  public void copy(long from, long to, int length) {
    chunk(to).put(offset(to), chunk(from), offset(from), length);
  }

  /** Adds atomically to an aligned field, and returns what it held. */
  public int addInt(long base, int field, int delta) {
    return (int) INTS.getAndAdd((ByteBuffer) chunk(base), offset(base) + field, delta);
  }

  /** Returns whether the bytes at an address equal those in an array. */
  public boolean matches(long address, byte[] bytes, int offset, int length) {
    return ArrayWords.match(chunk(address), offset(address), bytes, offset, length);
  }

  /**
   * Starts bringing the cache lines after an entry's first into the processor, so that their misses
   * overlap with that one. Java has no prefetch, so it loads them.
   */
  public static void prefetchAfter(MappedByteBuffer chunk, int at) {
    if (at < chunk.capacity() - 4 * CACHE_LINE) {
      consume(
          chunk.getInt(at + CACHE_LINE)
              ^ chunk.getInt(at + 2 * CACHE_LINE)
              ^ chunk.getInt(at + 3 * CACHE_LINE));
    }
  }

  /**
   * Loads the cache lines of a range that is about to be used, for {@link #consume}. Loads that
   * miss overlap far better than stores do.
   */
  public int prefetch(long address, int length) {
    MappedByteBuffer chunk = chunk(address);
    int end = Math.min(offset(address) + length, chunk.capacity());
    int seen = 0;
    for (int at = offset(address) & -CACHE_LINE; at < end; at += CACHE_LINE) {
      seen ^= chunk.get(at);
    }
    return seen;
  }

  /** Keeps the compiler from dropping the loads that a number came from. */
  public static void consume(int seen) {
    if (seen == 0x5EED_CA5E) {
      Thread.onSpinWait();
    }
  }

  /** Returns the chunk of an address, for a reader that makes several accesses near it. */
  public MappedByteBuffer chunk(long address) {
    return chunks[(int) (address >>> chunkShift)];
  }

  /** Returns where an address is in its chunk. */
  public int offset(long address) {
    return (int) address & chunkMask;
  }

  /** Waits for the threads that have entered, then returns the memory to the system. */
  @Override
  public synchronized void close() {
    gate.shut();
    releaseRetired();
    supply.close();
  }

  @Override
  public String toString() {
    return backing.toString();
  }
}
