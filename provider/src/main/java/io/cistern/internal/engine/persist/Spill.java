package io.cistern.internal.engine.persist;

import static java.util.Objects.requireNonNull;

import io.cistern.Eviction;
import io.cistern.internal.engine.entry.Deadlines;
import io.cistern.internal.engine.entry.KeyHasher;
import io.cistern.internal.engine.entry.Payload;
import io.cistern.internal.engine.entry.Probe;
import io.cistern.internal.engine.entry.StoredEntries;
import io.cistern.internal.engine.memory.Memory;
import io.cistern.internal.engine.state.ParkedCache;
import io.cistern.internal.engine.state.PoolState;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Carries a pool's entries through a temporary file, when its new size or extent-size lays it out
 * differently. The file is owner-only, and is unlinked at once where the system allows that.
 */
public final class Spill implements AutoCloseable {
  /** Takes the entries of one cache. */
  public interface Target extends AutoCloseable {
    /** Stores an entry, if it fits without evicting. */
    void put(Probe key, Payload value);

    @Override
    void close();
  }

  private final Persistence persistence;
  private final Map<CacheIdentity, Long> counts = new LinkedHashMap<>();
  private @Nullable Path file;
  private @Nullable DataInputStream in;
  private long bytesLeft;

  private Spill(Persistence persistence, long size) {
    this.persistence = persistence;
    bytesLeft = size;
  }

  /** Copies out as many entries as a pool of a size could hold, and then empties the storage. */
  public static Spill of(Persistence persistence, long size) throws IOException {
    var spill = new Spill(persistence, size);
    Catalogue catalogue = persistence.catalogue;
    persistence.log.info("is copied, as its new size or extent-size lays it out differently.");
    try (Memory memory = persistence.openMemory(catalogue.span, catalogue.unit)) {
      var pool =
          new PoolState(memory, Eviction.NONE, () -> 0, catalogue.seed, persistence.continuity());
      persistence.recover(pool);
      spill.write(pool, size);
      if (pool.parked.bytes() > 0) {
        persistence.log.info(
            "drops %d bytes of entries, which its new size cannot hold."
                .formatted(pool.parked.bytes()));
      }
    } catch (IOException | IllegalStateException e) {
      persistence.log.warn(
          "starts empty, because it could not be copied (%s). That takes room for its entries in its own directory or in java.io.tmpdir."
              .formatted(e));
      spill.counts.clear();
    }
    persistence.discardContents();
    return spill;
  }

  private void write(PoolState pool, long size) throws IOException {
    long total = Math.min(size, pool.parked.bytes());
    Path created =
        Files.createTempFile(persistence.storage.scratchDirectory(total, size), "cistern-", ".tmp");
    file = created;
    in = new DataInputStream(new BufferedInputStream(new FileInputStream(created.toFile())));
    try (var out =
        new DataOutputStream(new BufferedOutputStream(new FileOutputStream(created.toFile())))) {
      file = created.toFile().delete() ? null : created;
      List<StoredCache> caches = new ArrayList<>(persistence.catalogue.caches.values());
      caches.sort(Comparator.comparingInt(cache -> cache.idleRuns));
      for (StoredCache cache : caches) {
        var identity = new CacheIdentity(cache.owner, cache.name, cache.signature, cache.expires);
        counts.put(identity, write(pool, cache, out));
        persistence.log.progress("being copied out", size - bytesLeft, total);
      }
    }
  }

  private long write(PoolState pool, StoredCache cache, DataOutputStream out) throws IOException {
    var stored =
        new StoredEntries(pool.memory, pool.extents, pool.entries, pool.hasher, cache.salt);
    ParkedCache parked = pool.parked.of(cache.id);
    long written = 0;
    while (bytesLeft > 0 && !parked.isEmpty()) {
      for (int i = 0, count = stored.read(pool.parked.take(parked)); i < count; i++) {
        long deadline = stored.deadline(i);
        if (stored.isConfirmed(i)
            && (deadline >= Deadlines.NOT_YET
                || (deadline > pool.now() && !cache.deadlinesAreVoid))) {
          write(stored.probe(i), stored.payload(i), out);
          written++;
        }
      }
    }
    return written;
  }

  private void write(Probe key, Payload value, DataOutputStream out) throws IOException {
    out.writeInt(key.keyLength());
    out.write(key.key());
    out.writeBoolean(key.isHashGiven());
    out.writeInt(key.hash());
    out.writeInt(value.length());
    out.write(value.bytes());
    out.writeBoolean(value.raw());
    out.writeLong(value.deadlineIfNew());
    out.writeLong(value.cost());
    bytesLeft -= key.keyLength() + (long) value.length();
  }

  /** Hands each cache's entries to a target, in a pool with the same seed. */
  public void load(KeyHasher hasher, Function<CacheIdentity, Target> targets) throws IOException {
    long total = counts.values().stream().mapToLong(count -> count).sum();
    long done = 0;
    for (Map.Entry<CacheIdentity, Long> cache : counts.entrySet()) {
      try (Target target = targets.apply(cache.getKey())) {
        for (long left = cache.getValue(); left > 0; left--) {
          load(requireNonNull(in), hasher, target);
          persistence.log.progress("being copied in", done++, total);
        }
      }
    }
  }

  private static void load(DataInputStream in, KeyHasher hasher, Target target) throws IOException {
    byte[] key = readBytes(in);
    boolean given = in.readBoolean();
    Probe probe = new Probe(0).aim(key, key.length, in.readInt());
    byte[] value = readBytes(in);
    boolean raw = in.readBoolean();
    long deadline = in.readLong();
    target.put(
        given ? probe : hasher.aim(probe, key, key.length),
        new Payload(value, value.length, raw, deadline, deadline, in.readLong(), false));
  }

  private static byte[] readBytes(DataInputStream in) throws IOException {
    byte[] bytes = new byte[in.readInt()];
    in.readFully(bytes);
    return bytes;
  }

  @Override
  public void close() throws IOException {
    if (in != null) {
      in.close();
    }
    if (file != null) {
      Files.deleteIfExists(file);
    }
  }
}
