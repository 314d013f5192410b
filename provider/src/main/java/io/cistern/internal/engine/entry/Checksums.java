package io.cistern.internal.engine.entry;

import io.cistern.internal.engine.extent.Extents;
import io.cistern.internal.engine.memory.Memory;
import java.lang.invoke.VarHandle;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * The trailers by which one cache's entries prove, after a restart, that they are whole and
 * current. In a persistent pool every entry ends with one. For a cache that is not kept, all the
 * methods here leave trailers alone.
 *
 * <pre>
 * trailer  | 0-31 checksum | 32-47 a check of the deadline | 48-63 another |
 * </pre>
 *
 * <p>The checksum is the CRC-32C of key and value, mixed with the cache's secret salt, the key's
 * length and two flags. It depends neither on the entry's address nor on its form, so it moves with
 * the entry. An entry is <em>revoked</em>, by zeroing its trailer, before it leaves its index. So
 * the entries with a valid trailer are the live ones, whatever else the pool's bytes still hold.
 *
 * <p>A deadline changes in place. Its new check first replaces the one of the two that does not
 * match the present deadline, so one of them matches whenever the process is killed.
 *
 * <p>A killed process loses none of the stores that it has made, so only their order matters. The
 * fences here keep the compiler from changing it.
 */
public final class Checksums {
  public static final int TRAILER_BYTES = Long.BYTES;

  /** Turns the checksum of a held entry into one that a restart drops without calling it damage. */
  public static final int UNCONFIRMED = 0x5EA1_0FF5;

  private static final long MULTIPLIER = 0x9E37_79B9_7F4A_7C15L;

  // The first bit of each check of the deadline.
  private static final int FIRST_CHECK = 32;
  private static final int SECOND_CHECK = 48;

  private final Memory memory;
  private final Extents extents;
  private final Entries entries;
  private final boolean enabled;
  private final int salt;
  private final @Nullable MoveJournal journal;

  /**
   * Creates the checksums of a cache.
   *
   * @param salt zero for a cache that is not kept
   * @param journal null unless the cache is to survive a kill
   */
  public Checksums(
      Memory memory, Extents extents, Entries entries, int salt, @Nullable MoveJournal journal) {
    this.memory = memory;
    this.extents = extents;
    this.entries = entries;
    this.salt = salt;
    enabled = salt != 0;
    this.journal = enabled ? journal : null;
  }

  public boolean isEnabled() {
    return enabled;
  }

  /** Returns whether an entry must stay whole until its successor is, so none is overwritten. */
  public boolean survivesKills() {
    return journal != null;
  }

  /** Returns the checksum of an entry that is about to be written. */
  public int of(Probe key, Payload value) {
    if (!enabled) {
      return 0;
    }
    var crc = new CRC32C();
    crc.update(key.key(), 0, key.keyLength());
    crc.update(value.bytes(), 0, value.length());
    int checksum = of(crc, salt, key.keyLength(), value.raw(), key.isHashGiven());
    return value.isHeld() ? checksum ^ UNCONFIRMED : checksum;
  }

  /** Returns the checksum of an entry whose key and value have gone into a CRC. */
  public static int of(CRC32C crc, int salt, int keyLength, boolean raw, boolean hashIsGiven) {
    long traits =
        ((long) salt << Integer.SIZE)
            | ((long) keyLength << 2)
            | (raw ? 2 : 0)
            | (hashIsGiven ? 1 : 0);
    return (int) crc.getValue() ^ (int) (mix(traits) >>> Integer.SIZE);
  }

  private static long mix(long bits) {
    long product = bits * MULTIPLIER;
    return (product ^ (product >>> Integer.SIZE)) * MULTIPLIER;
  }

  private static long checkOf(long deadline) {
    return mix(deadline) >>> (Long.SIZE - Character.SIZE);
  }

  /** Returns whether a trailer vouches for a deadline. */
  public static boolean matches(long trailer, long deadline) {
    long check = checkOf(deadline);
    return (char) (trailer >>> FIRST_CHECK) == check || (trailer >>> SECOND_CHECK) == check;
  }

  /** Completes an entry whose header, key and value are written. */
  public void write(long entry, int checksum, long deadline) {
    if (enabled) {
      long check = checkOf(deadline);
      put(
          entry,
          0,
          TRAILER_BYTES,
          Integer.toUnsignedLong(checksum) | (check << FIRST_CHECK) | (check << SECOND_CHECK));
    }
  }

  /** Completes an entry that has another's key and value. */
  public void copy(long from, long to) {
    if (enabled) {
      write(to, (int) trailerOf(from), entries.deadline(to));
    }
  }

  /** Sets the deadline of an entry that has room for one. The caller holds its stripe. */
  public void setDeadline(long entry, long deadline) {
    if (enabled) {
      boolean firstIsInUse =
          (char) (trailerOf(entry) >>> FIRST_CHECK) == checkOf(entries.deadline(entry));
      put(
          entry,
          (firstIsInUse ? SECOND_CHECK : FIRST_CHECK) / Byte.SIZE,
          Character.BYTES,
          checkOf(deadline));
    }
    entries.setDeadline(entry, deadline);
  }

  /** Lets an entry that was put as held survive a restart. The caller holds the pool's lock. */
  public void confirm(long single) {
    long trailer = enabled ? trailerOf(single) : 0;
    if (trailer != 0) {
      put(single, 0, Integer.BYTES, trailer ^ UNCONFIRMED);
    }
  }

  /** Makes sure that no restart finds an entry. Whatever takes its place must be complete. */
  public void revoke(long entry) {
    if (enabled) {
      put(entry, 0, TRAILER_BYTES, 0);
    }
  }

  /** Moves a packed entry as {@link Entries#movePacked} does, and leaves just one that is valid. */
  public long movePacked(long entry, int size, long extent, int offset) {
    long copy = extent + offset;
    boolean overlaps = copy <= entry && entry < copy + size;
    if (overlaps && journal != null && copy != entry) {
      return journal.move(memory, entries, entry, size, extent, offset);
    }
    entries.movePacked(entry, size, extent, offset);
    if (!overlaps) {
      revoke(entry);
    }
    return copy;
  }

  public long trailerOf(long entry) {
    int whole = Entries.wholeLength(entries.summary(entry));
    if (whole >= 0) {
      return memory.getLong(entry, whole - TRAILER_BYTES);
    }
    long trailer = 0;
    for (int i = 1; i <= TRAILER_BYTES; i++) {
      long address = extents.addressOf(entry, extents.length(entry) - i);
      trailer = trailer << Byte.SIZE | Byte.toUnsignedInt(memory.getByte(address, 0));
    }
    return trailer;
  }

  /** Writes part of a trailer, after all earlier stores and before all later ones. */
  private void put(long entry, int field, int count, long bits) {
    VarHandle.storeStoreFence();
    int whole = Entries.wholeLength(entries.summary(entry));
    if (whole >= 0 && count == TRAILER_BYTES) {
      memory.putLong(entry, whole - TRAILER_BYTES, bits);
    } else {
      int start = entries.length(entry) - TRAILER_BYTES + field;
      for (int i = 0; i < count; i++) {
        long address = whole >= 0 ? entry + start + i : extents.addressOf(entry, start + i);
        memory.putByte(address, 0, (byte) (bits >>> (Byte.SIZE * i)));
      }
    }
    VarHandle.storeStoreFence();
  }
}
