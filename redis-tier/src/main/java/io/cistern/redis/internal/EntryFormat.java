package io.cistern.redis.internal;

import java.nio.ByteBuffer;
import java.security.SecureRandom;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * The layout of an entry in Redis, format 1. Numbers are big-endian.
 *
 * <pre>
 *   0        1      2         10         14
 *   | format | kind | version | checksum | payload ...
 * </pre>
 *
 * <p>The kind is 0 for a payload that a codec wrote and 1 for a {@code byte[]} as it is. The
 * version is random, and new with each write. The checksum is the CRC-32C of the payload.
 *
 * <p>Foreign data under a key is given a version too, so that it can be replaced. {@link
 * LuaScript#WRITE} works that out in the same way.
 */
public final class EntryFormat {
  static final int VERSION_AT = 2;
  static final int CHECKSUM_AT = VERSION_AT + Long.BYTES;
  public static final int HEADER = CHECKSUM_AT + Integer.BYTES;
  public static final int MAX_PAYLOAD = 64 << 20;

  /** The version of a key that has no entry. */
  public static final long ABSENT = 0;

  /** The version of something too short to have one: eight question marks. */
  private static final long FOREIGN = 0x3F3F3F3F3F3F3F3FL;

  private static final byte FORMAT = 1;
  private static final byte ENCODED = 0;
  private static final byte RAW = 1;

  /** Seeded securely, since JVMs that start together would otherwise draw the same numbers. */
  private static final SplittableRandom RANDOM =
      new SplittableRandom(new SecureRandom().nextLong());

  /** A value with its payload in the first {@code length} bytes. A raw one is a plain array. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  public record EncodedValue(Object value, boolean raw, byte[] bytes, int length) {}

  private EntryFormat() {}

  /** Returns a number that no other write or lock has, in any process. */
  public static synchronized long unique() {
    return RANDOM.nextLong() | 1;
  }

  public static byte[] of(long version, EncodedValue value) {
    return ByteBuffer.allocate(HEADER + value.length())
        .put(FORMAT)
        .put(value.raw() ? RAW : ENCODED)
        .putLong(version)
        .putInt(checksum(value.bytes(), 0, value.length()))
        .put(value.bytes(), 0, value.length())
        .array();
  }

  public static long versionOf(byte[] entry) {
    return entry.length < CHECKSUM_AT ? FOREIGN : ByteBuffer.wrap(entry).getLong(VERSION_AT);
  }

  public static boolean isRaw(byte[] entry) {
    return entry[1] == RAW;
  }

  /** Returns null if the entry is damaged, too large, or of another format. */
  public static byte @Nullable [] payloadOf(byte[] entry) {
    boolean whole =
        entry.length >= HEADER
            && entry[0] == FORMAT
            && (entry[1] == ENCODED || entry[1] == RAW)
            && ByteBuffer.wrap(entry).getInt(CHECKSUM_AT)
                == checksum(entry, HEADER, entry.length - HEADER);
    return whole ? Arrays.copyOfRange(entry, HEADER, entry.length) : null;
  }

  private static int checksum(byte[] bytes, int offset, int length) {
    var crc = new CRC32C();
    crc.update(bytes, offset, length);
    return (int) crc.getValue();
  }
}
