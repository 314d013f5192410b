package io.cistern.internal.engine.persist;

import com.dynatrace.hash4j.hashing.HashValue128;
import com.dynatrace.hash4j.hashing.Hashing;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * All that a persistent pool stores beside its extents. {@code docs/restart.md} has the format.
 *
 * <p>Its monitor guards it. That may be taken under the pool's lock, and its holder takes no other.
 */
final class Catalogue {
  /** How the run that wrote it stood. The order is part of the stored format. */
  enum State {
    /** Running, and a kill may leave entries that are torn or stale. */
    OPEN,
    /** Running, and changing its entries in an order that survives a kill. */
    OPEN_FOR_RECOVERY,
    CLOSED
  }

  /** A class, and the number that stands for it in encoded values. */
  record StoredClass(int number, String name, long fingerprint) {}

  /** A longer text is stored as its start and its digest. */
  private static final int MAX_TEXT = 300;

  State state = State.OPEN;
  String boot = "";
  String version = "";
  long stamp;

  /** While the chunks are being stamped, the stamp that some of them still have. */
  long previousStamp;

  long seed;
  int unit;
  int chunkSize;

  /** The end of the pool's addresses, which lies above its size once it has shrunk. */
  long span;

  long size;

  // One moment, by the pool's clock and by the wall clock.
  long poolMillis;
  long wallMillis;

  /** By owner and name. */
  final Map<List<String>, StoredCache> caches = new LinkedHashMap<>();

  final Map<String, StoredClass> classes = new HashMap<>();

  /** No number is given out twice, so the bytes of a class that has changed name no class. */
  int nextClass;

  /** Returns a text that is short enough to store, and differs wherever the given one does. */
  static String shorten(String text) {
    if (text.length() <= MAX_TEXT) {
      return text;
    }
    HashValue128 digest = Hashing.murmur3_128().hashCharsTo128Bits(text);
    String suffix =
        "%016x%016x".formatted(digest.getMostSignificantBits(), digest.getLeastSignificantBits());
    return text.substring(0, MAX_TEXT - suffix.length()) + suffix;
  }

  static List<String> keyOf(String owner, String name) {
    return List.of(shorten(owner), shorten(name));
  }

  void add(StoredCache cache) {
    caches.put(List.of(cache.owner, cache.name), cache);
  }

  void remove(StoredCache cache) {
    caches.remove(List.of(cache.owner, cache.name), cache);
    cache.forgotten = true;
  }

  @SuppressWarnings("EnumOrdinal")
  byte[] encode() {
    var bytes = new ByteArrayOutputStream();
    try (var out = new DataOutputStream(bytes)) {
      out.writeByte(state.ordinal());
      out.writeUTF(boot);
      out.writeUTF(version);
      for (long number :
          new long[] {
            stamp, previousStamp, seed, unit, chunkSize, span, size, poolMillis, wallMillis
          }) {
        out.writeLong(number);
      }
      out.writeInt(caches.size());
      for (StoredCache cache : caches.values()) {
        encode(cache, out);
      }
      out.writeInt(nextClass);
      out.writeInt(classes.size());
      for (StoredClass type : classes.values()) {
        out.writeInt(type.number());
        out.writeUTF(type.name());
        out.writeLong(type.fingerprint());
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return bytes.toByteArray();
  }

  private static void encode(StoredCache cache, DataOutputStream out) throws IOException {
    out.writeChar(cache.id);
    out.writeInt(cache.salt);
    out.writeUTF(cache.owner);
    out.writeUTF(cache.name);
    out.writeLong(cache.signature);
    out.writeBoolean(cache.expires);
    out.writeBoolean(cache.deadlinesAreVoid);
    out.writeInt(cache.idleRuns);
    out.writeLong(cache.entries);
  }

  /** Decodes bytes whose checksum has been verified. */
  static Catalogue decode(byte[] bytes) throws IOException {
    var in = new DataInputStream(new ByteArrayInputStream(bytes));
    var catalogue = new Catalogue();
    catalogue.state = State.values()[in.readByte()];
    catalogue.boot = in.readUTF();
    catalogue.version = in.readUTF();
    catalogue.stamp = in.readLong();
    catalogue.previousStamp = in.readLong();
    catalogue.seed = in.readLong();
    catalogue.unit = (int) in.readLong();
    catalogue.chunkSize = (int) in.readLong();
    catalogue.span = in.readLong();
    catalogue.size = in.readLong();
    catalogue.poolMillis = in.readLong();
    catalogue.wallMillis = in.readLong();
    for (int left = in.readInt(); left > 0; left--) {
      var cache =
          new StoredCache(in.readChar(), in.readInt(), in.readUTF(), in.readUTF(), in.readLong());
      cache.expires = in.readBoolean();
      cache.deadlinesAreVoid = in.readBoolean();
      cache.idleRuns = in.readInt();
      cache.entries = in.readLong();
      catalogue.add(cache);
    }
    catalogue.nextClass = in.readInt();
    for (int left = in.readInt(); left > 0; left--) {
      var type = new StoredClass(in.readInt(), in.readUTF(), in.readLong());
      catalogue.classes.put(type.name(), type);
    }
    return catalogue;
  }
}
