package io.cistern.internal.engine.memory;

import io.cistern.internal.engine.memory.Backing.Chunk;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.FileChannel.MapMode;
import java.util.function.UnaryOperator;

/**
 * Makes chunks that can be released without waiting for the garbage collector: in a shared arena
 * from Java 22, and through the buffer's cleaner before that.
 */
public final class Chunks {
  private static final int CACHE_LINE = 64;

  private Chunks() {}

  static Chunk allocate(int bytes) throws IOException {
    try {
      if (Foreign.AVAILABLE) {
        Method allocate = Foreign.method(Foreign.type("Arena"), "allocate", long.class, long.class);
        return inArena(arena -> Foreign.call(allocate, arena, bytes, CACHE_LINE));
      }
      ByteBuffer whole = ByteBuffer.allocateDirect(bytes + CACHE_LINE);
      return new Chunk(whole.alignedSlice(CACHE_LINE).slice(0, bytes), () -> clean(whole));
    } catch (OutOfMemoryError e) {
      throw new IOException(e.getMessage(), e);
    }
  }

  /** Maps the start of a file. The mapping outlives the channel. */
  public static Chunk map(FileChannel file, int bytes) throws IOException {
    if (Foreign.AVAILABLE) {
      Method map =
          Foreign.method(
              FileChannel.class,
              "map",
              MapMode.class,
              long.class,
              long.class,
              Foreign.type("Arena"));
      return inArena(arena -> Foreign.call(map, file, MapMode.READ_WRITE, 0, bytes, arena));
    }
    ByteBuffer mapped = file.map(MapMode.READ_WRITE, 0, bytes);
    return new Chunk(mapped, () -> clean(mapped));
  }

  /** Makes a chunk of the segment that a function creates in a new arena. */
  static Chunk inArena(UnaryOperator<Object> segmentOf) throws IOException {
    Object arena = Foreign.newSharedArena();
    try {
      return new Chunk(Foreign.asBuffer(segmentOf.apply(arena)), () -> Foreign.closeArena(arena));
    } catch (UncheckedIOException e) {
      Foreign.closeArena(arena);
      throw e.getCause();
    }
  }

  private static void clean(ByteBuffer buffer) {
    try {
      Class<?> unsafe = Class.forName("sun.misc.Unsafe");
      Field instance = unsafe.getDeclaredField("theUnsafe");
      instance.setAccessible(true);
      unsafe.getMethod("invokeCleaner", ByteBuffer.class).invoke(instance.get(null), buffer);
    } catch (ReflectiveOperationException e) {
      System.getLogger("io.cistern")
          .log(System.Logger.Level.DEBUG, "The garbage collector will release this chunk", e);
    }
  }
}
