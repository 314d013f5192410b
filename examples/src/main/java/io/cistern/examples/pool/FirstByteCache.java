package io.cistern.examples.pool;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.cistern.ByteCache;
import io.cistern.Pool;
import java.nio.ByteBuffer;

/** The first example of the manual's page on the pool. */
public final class FirstByteCache {
  private FirstByteCache() {}

  public static void main(String[] arguments) {
    try (Pool pool = Pool.builder().size(64L << 20).open()) {
      ByteCache blobs = pool.newCache("blobs").maxSize(16L << 20).create();
      byte[] key = "greeting".getBytes(UTF_8);
      blobs.put(key, "hello, world".getBytes(UTF_8));

      ByteBuffer part = ByteBuffer.allocate(5);
      blobs.read(key, 7, part); // copies from offset 7, and allocates nothing
      System.out.println(UTF_8.decode(part.flip())); // world
    }
  }
}
