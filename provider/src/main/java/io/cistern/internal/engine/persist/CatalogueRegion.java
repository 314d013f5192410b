package io.cistern.internal.engine.persist;

import com.dynatrace.hash4j.hashing.Hashing;
import io.cistern.internal.engine.entry.MoveJournal;
import io.cistern.internal.engine.storage.Storage;
import java.io.IOException;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.util.zip.CRC32C;

/**
 * The mapped bytes that hold the {@link Catalogue}, and the few things that change too often to
 * write it for. Numbers are big-endian.
 *
 * <pre>
 *       0  "CISTERNP"   8 format   12 which half is current
 *      64  a recent moment: the pool's time, the wall clock, and a check of both
 *   4 KiB  a byte for each cache id, which is set while that cache is being cleared
 *  96 KiB  the {@link MoveJournal}
 * 128 KiB  two halves, each: length, CRC-32C, catalogue
 * </pre>
 *
 * A catalogue is written to the other half, which one store then makes the current one. The old one
 * is wiped, since falling back to it after damage could bring back what had been removed.
 */
final class CatalogueRegion {
  private static final long MAGIC = 0x4349_5354_4552_4E50L;
  private static final int FORMAT = 1;

  private static final int FORMAT_FIELD = 8;
  private static final int CURRENT = 12;
  private static final int MOMENT = 64;
  private static final int CLEARING = 4 << 10;
  private static final int JOURNAL = 96 << 10;
  private static final int HALVES = 128 << 10;
  private static final int HALF = (Storage.CATALOGUE_BYTES - HALVES) / 2;
  private static final int HALF_HEADER = 2 * Integer.BYTES;

  private final ByteBuffer bytes;

  CatalogueRegion(ByteBuffer bytes) {
    this.bytes = bytes;
  }

  /** Returns whether no pool has been here, or a volatile one has since. */
  boolean isBlank() {
    return bytes.getLong(0) == 0;
  }

  /** Returns the catalogue, or throws with what is wrong as the message. */
  Catalogue read() throws IOException {
    if (bytes.getLong(0) != MAGIC) {
      throw new IOException("its catalogue is damaged, or is not Cistern's");
    } else if (bytes.getInt(FORMAT_FIELD) != FORMAT) {
      throw new IOException(
          "it has format %d, and this release reads format %d"
              .formatted(bytes.getInt(FORMAT_FIELD), FORMAT));
    }
    int half = currentHalf();
    int length = bytes.getInt(half);
    if (length == 0 && bytes.getInt(half + Integer.BYTES) == -1) {
      throw new IOException("it had more caches and classes than its catalogue holds");
    }
    byte[] encoded = new byte[length > 0 && length <= HALF - HALF_HEADER ? length : 0];
    bytes.get(half + HALF_HEADER, encoded);
    if (encoded.length == 0 || crcOf(encoded) != bytes.getInt(half + Integer.BYTES)) {
      throw new IOException("its catalogue is damaged");
    }
    try {
      return Catalogue.decode(encoded);
    } catch (IOException | RuntimeException e) {
      throw new IOException("its catalogue is damaged", e);
    }
  }

  private int currentHalf() {
    return HALVES + (bytes.get(CURRENT) & 1) * HALF;
  }

  private static int crcOf(byte[] encoded) {
    var crc = new CRC32C();
    crc.update(encoded);
    return (int) crc.getValue();
  }

  /** Replaces the catalogue. If it does not fit, this leaves none and returns false. */
  boolean write(Catalogue catalogue) {
    byte[] encoded = catalogue.encode();
    int old = currentHalf();
    if (encoded.length > HALF - HALF_HEADER) {
      bytes.putInt(old, 0).putInt(old + Integer.BYTES, -1);
      return false;
    }
    int half = old == HALVES ? HALVES + HALF : HALVES;
    bytes
        .putInt(half, encoded.length)
        .putInt(half + Integer.BYTES, crcOf(encoded))
        .put(half + HALF_HEADER, encoded);
    VarHandle.storeStoreFence();
    bytes.put(CURRENT, (byte) (old == HALVES ? 1 : 0));
    VarHandle.storeStoreFence();
    bytes.putLong(old, 0).putInt(FORMAT_FIELD, FORMAT);
    VarHandle.storeStoreFence();
    bytes.putLong(0, MAGIC);
    VarHandle.storeStoreFence();
    return true;
  }

  /** Notes a moment, so that a restart after a kill can tell whether the clock has gone back. */
  void noteMoment(long poolMillis, long wallMillis, long seed) {
    bytes
        .putLong(MOMENT, poolMillis)
        .putLong(MOMENT + Long.BYTES, wallMillis)
        .putLong(MOMENT + 2 * Long.BYTES, checkOf(poolMillis, wallMillis, seed));
  }

  /** Gives a catalogue the moment that was last noted, if that is whole and later than its own. */
  void applyMoment(Catalogue catalogue) {
    long poolMillis = bytes.getLong(MOMENT);
    long wallMillis = bytes.getLong(MOMENT + Long.BYTES);
    if (bytes.getLong(MOMENT + 2 * Long.BYTES) == checkOf(poolMillis, wallMillis, catalogue.seed)
        && poolMillis > catalogue.poolMillis) {
      catalogue.poolMillis = poolMillis;
      catalogue.wallMillis = wallMillis;
    }
  }

  private static long checkOf(long poolMillis, long wallMillis, long seed) {
    return Hashing.komihash5_0(seed).hashLongLongToLong(poolMillis, wallMillis);
  }

  boolean isClearing(int cache) {
    return bytes.get(CLEARING + cache) != 0;
  }

  void setClearing(int cache, boolean clearing) {
    VarHandle.storeStoreFence();
    bytes.put(CLEARING + cache, (byte) (clearing ? 1 : 0));
    VarHandle.storeStoreFence();
  }

  MoveJournal journal() {
    return new MoveJournal(bytes.slice(JOURNAL, HALVES - JOURNAL));
  }
}
