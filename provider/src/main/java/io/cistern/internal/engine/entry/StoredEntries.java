package io.cistern.internal.engine.entry;

import io.cistern.internal.engine.extent.Extents;
import io.cistern.internal.engine.memory.Memory;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.zip.CRC32C;

/**
 * Reads the entries of one extent that an earlier run has left, and keeps those that their {@link
 * Checksums} vouch for. It trusts nothing but the extent's tiling. One thread reuses it.
 *
 * <p>In a packed extent it follows no chain of lengths, which a kill or damage may have broken. It
 * goes from a valid entry to the next, and elsewhere tries each unit. An entry names its own
 * offset, so nearly all other bytes fail at the first comparison.
 */
public final class StoredEntries {
  private static final VarHandle LONGS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  private static final int GIVEN = 1;
  private static final int UNCONFIRMED = 1 << 1;

  private final Memory memory;
  private final Extents extents;
  private final Entries entries;
  private final PackedExtents packed;
  private final KeyHasher hasher;
  private final Checksums checksums;
  private final int salt;
  private final CRC32C crc = new CRC32C();

  /** A copy of the packed extent, or the key of the single entry. */
  private byte[] bytes = new byte[0];

  private long extent;
  private boolean isPacked;
  private int count;

  // For each valid entry.
  private final int[] offsets = new int[PackedExtents.MAX_ENTRIES];
  private final long[] summaries = new long[PackedExtents.MAX_ENTRIES];
  private final long[] deadlines = new long[PackedExtents.MAX_ENTRIES];
  private final int[] hashes = new int[PackedExtents.MAX_ENTRIES];
  private final byte[] traits = new byte[PackedExtents.MAX_ENTRIES];

  public StoredEntries(
      Memory memory, Extents extents, Entries entries, KeyHasher hasher, int salt) {
    this.memory = memory;
    this.extents = extents;
    this.entries = entries;
    this.hasher = hasher;
    this.salt = salt;
    packed = new PackedExtents(memory, extents);
    checksums = new Checksums(memory, extents, entries, salt, null);
  }

  /** Reads an extent, which nobody may change or free meanwhile, and returns its valid entries. */
  public int read(long stored) {
    extent = stored;
    count = 0;
    isPacked = packed.isPacked(stored);
    if (isPacked) {
      readPacked();
    } else {
      readSingle();
    }
    return count;
  }

  private void readPacked() {
    int size = extents.size(extent);
    reserve(size);
    memory.get(extent, bytes, 0, size);
    for (int at = packed.headerSize(); at < size && count < offsets.length; ) {
      int length = validLength(at, size);
      at += length == 0 ? memory.unit() : (int) extents.roundUp(length);
    }
  }

  /**
   * Notes the packed entry at an offset and returns its length, or returns zero if there is none.
   */
  private int validLength(int at, int size) {
    long summary = (long) LONGS.get(bytes, at);
    int length = (int) summary & Entries.LENGTH;
    if (((int) summary & ~(Entries.LENGTH | Entries.POSTPONED))
            != (Entries.PACKED | at << Entries.OFFSET_SHIFT)
        || Entries.summaryHas(summary, Entries.PINNED | Entries.HELD)
        || length > size - at
        || length < Entries.valueOffset(summary) + Checksums.TRAILER_BYTES) {
      return 0;
    }
    int key = at + Entries.keyOffset(summary);
    int end = at + length - Checksums.TRAILER_BYTES;
    long trailer = (long) LONGS.get(bytes, end);
    long deadline =
        Entries.summaryHas(summary, Entries.TIMED)
            ? (long) LONGS.get(bytes, at + Entries.PACKED_DEADLINE)
            : Deadlines.NEVER;
    if (!Checksums.matches(trailer, deadline)) {
      return 0;
    }
    crc.reset();
    crc.update(bytes, key, end - key);
    boolean given = Entries.summaryHas(summary, Entries.HASHED);
    if ((int) trailer != checksumOf(summary, given)) {
      return 0;
    }
    int hash =
        given
            ? (int) (long) LONGS.get(bytes, at + Entries.packedHashField(key - at))
            : hasher.hash(bytes, key, Entries.keyLength(summary));
    add(at, summary, deadline, hash, given ? GIVEN : 0);
    return length;
  }

  private void readSingle() {
    long summary = entries.summary(extent);
    int key = Entries.keyOffset(summary);
    int end = extents.length(extent) - Checksums.TRAILER_BYTES;
    if (end < Entries.valueOffset(summary) || !extents.headHolds(extent, key)) {
      return;
    }
    long trailer = checksums.trailerOf(extent);
    long deadline = entries.deadline(extent);
    if (!Checksums.matches(trailer, deadline)) {
      return;
    }
    crc.reset();
    reserve(Math.min(PackedExtents.MAX_SIZE, end));
    for (int at = key, piece; at < end; at += piece) {
      piece = Math.min(bytes.length, end - at);
      extents.read(extent, at, bytes, piece);
      crc.update(bytes, 0, piece);
    }
    // A single entry does not say where its hash came from, but its checksum does.
    for (int found = 0; found <= (GIVEN | UNCONFIRMED) && count == 0; found++) {
      boolean given = (found & GIVEN) != 0;
      if ((int) trailer
          == (checksumOf(summary, given)
              ^ ((found & UNCONFIRMED) == 0 ? 0 : Checksums.UNCONFIRMED))) {
        reserve(Entries.keyLength(summary));
        int keyLength = entries.readKey(extent, bytes);
        add(
            0,
            summary,
            deadline,
            given ? entries.hash(extent) : hasher.hash(bytes, 0, keyLength),
            found);
      }
    }
  }

  private void reserve(int length) {
    if (bytes.length < length) {
      bytes = new byte[Math.max(length, Math.min(PackedExtents.MAX_SIZE, 2 * bytes.length))];
    }
  }

  private int checksumOf(long summary, boolean given) {
    return Checksums.of(
        crc, salt, Entries.keyLength(summary), Entries.summaryHas(summary, Entries.RAW), given);
  }

  private void add(int offset, long summary, long deadline, int hash, int found) {
    offsets[count] = offset;
    summaries[count] = summary;
    deadlines[count] = deadline;
    hashes[count] = hash;
    traits[count++] = (byte) found;
  }

  public boolean isPacked() {
    return isPacked;
  }

  public long address(int i) {
    return extent + offsets[i];
  }

  /** Returns the bytes that a packed entry takes. */
  public int size(int i) {
    return (int) extents.roundUp(Entries.wholeLength(summaries[i]));
  }

  public boolean isInMain(int i) {
    return Entries.summaryHas(summaries[i], Entries.MAIN);
  }

  public long deadline(int i) {
    return deadlines[i];
  }

  /** Returns false for an entry that was put as held, and never confirmed. */
  public boolean isConfirmed(int i) {
    return (traits[i] & UNCONFIRMED) == 0;
  }

  /** Returns whether its owner gave the hash, which therefore means nothing to another process. */
  public boolean isHashGiven(int i) {
    return (traits[i] & GIVEN) != 0;
  }

  public int hash(int i) {
    return hashes[i];
  }

  public void setHash(int i, int hash) {
    hashes[i] = hash;
  }

  /** Writes an entry's hash into the pool, if the entry stores it. */
  public void storeHash(int i) {
    if (!isPacked) {
      memory.putInt(extent, Entries.HASH, hashes[i]);
    } else if (isHashGiven(i)) {
      memory.putInt(
          address(i), Entries.packedHashField(Entries.keyOffset(summaries[i])), hashes[i]);
    }
  }

  /** Returns a copy of a key. It does not touch the pool. */
  public byte[] key(int i) {
    int start = isPacked ? offsets[i] + Entries.keyOffset(summaries[i]) : 0;
    return Arrays.copyOfRange(bytes, start, start + Entries.keyLength(summaries[i]));
  }

  /** Returns a probe that is aimed at a key as its owner's was. */
  public Probe probe(int i) {
    byte[] key = key(i);
    return isHashGiven(i)
        ? new Probe(0).aim(key, key.length, hashes[i])
        : hasher.aim(new Probe(0), key, key.length);
  }

  /** Returns what a put needs to store an entry again. It reads the pool. */
  public Payload payload(int i) {
    byte[] value = entries.value(address(i));
    int costLevel = entries.costLevel(address(i));
    boolean raw = Entries.summaryHas(summaries[i], Entries.RAW);
    return new Payload(
        value,
        value.length,
        raw,
        deadlines[i],
        deadlines[i],
        costLevel == 0 ? 0 : 1L << (costLevel - 1),
        false);
  }
}
